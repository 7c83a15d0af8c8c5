package processes

import (
	"cmp"
	"errors"
	"fmt"
	"net/netip"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/lasolve/lasolve/transport/protocol"
)

// Host is a machine that is started over ssh.
type Host struct {
	Name, User string
	Port       int
	// Slots is the incarnations to start, or 0 for one on each core.
	Slots int
}

// hostLine is one line of a host file.
type hostLine struct {
	Host
	// unused is set by slots=0, and excluded by a ^ before the name, which holds for the host's other lines too.
	unused, excluded bool
}

// ReadHostFile reads a host file of Open MPI or MPICH, or the node file of a batch system.
// The lines of one host add up. Hosts without a slot are left out.
func ReadHostFile(path string) ([]Host, error) {
	lines, err := readHostLines(path)
	if err != nil {
		return nil, err
	}
	var hosts []Host
	lineIsSlot := isNodeFile(path)
	for _, line := range lines {
		switch at := slices.IndexFunc(hosts, line.sameLogin); {
		case line.unused || line.excluded:
		case at < 0:
			hosts = append(hosts, line.Host)
		default:
			hosts[at].Slots, lineIsSlot = min(max(hosts[at].Slots, 1)+max(line.Slots, 1), protocol.MostIncarnations), true
		}
	}
	for _, line := range lines {
		if line.excluded {
			hosts = slices.DeleteFunc(hosts, func(h Host) bool { return strings.EqualFold(h.Name, line.Name) })
		}
	}
	for i := range hosts {
		if lineIsSlot {
			hosts[i].Slots = max(hosts[i].Slots, 1)
		}
	}
	return hosts, nil
}

func (h Host) sameLogin(other Host) bool {
	return strings.EqualFold(h.Name, other.Name) && h.User == other.User && h.Port == other.Port
}

// isNodeFile reports whether a batch system has written the file, with a line for each slot of the job.
func isNodeFile(path string) bool {
	given, _ := os.Stat(path)
	return slices.ContainsFunc([]string{"PBS_NODEFILE", "LSB_DJOB_HOSTFILE", "LSB_DJOB_RANKFILE", "OAR_NODEFILE", "SLURM_HOSTFILE"}, func(variable string) bool {
		named, err := os.Stat(os.Getenv(variable))
		return err == nil && os.SameFile(given, named)
	})
}

var (
	hostComment        = regexp.MustCompile(`(?:#|//).*|(?s:/\*.*?\*/)`)
	blanksAroundEquals = regexp.MustCompile(`\s*=\s*`)
	// These leave nothing that ssh could take for an option, or that a ProxyCommand could run in a shell.
	// A directory service's user is NAME@DOMAIN or DOMAIN\NAME.
	plainName = regexp.MustCompile(`^\w[\w.-]*$`)
	plainUser = regexp.MustCompile(`^\w[\w.+-]*(?:[@\\]\w[\w.+-]*)*$`)
	// hostWord is [USER@]HOST[:SLOTS], where an IPv6 address with slots stands in brackets.
	hostWord = regexp.MustCompile(`^(?:(.+)@)?(?:\[(.+)\](?::(.+))?|([^:]+):([^:]+)|(.+))$`)
	// slotColumns follow the host for LSF, as SLOTS, and for Grid Engine, as SLOTS QUEUE PROCESSORS.
	// A second host with its slots must not pass for a queue, so a lone processor needs QUEUE@HOST.
	slotColumns  = regexp.MustCompile(`^(\d+)(?: [^ =]+ (?:UNDEFINED|<NULL>|\d+[,:-][\d,:-]+)| [^ =]+(?:@[^ =]+|\.q)(?: [^ =]+)?)?$`)
	mostSlotsKey = regexp.MustCompile(`^(?:max[_-](?:slots|cpu|count)|(?:slots|cpu|count)[_-]max)$`)
	hostRange    = regexp.MustCompile(`\w\[[\d,-]+\]`)
)

func readHostLines(path string) (lines []hostLine, err error) {
	content, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	text := strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(strings.TrimPrefix(string(content), "\ufeff"))
	text = hostComment.ReplaceAllStringFunc(text, func(comment string) string { return " " + strings.Repeat("\n", strings.Count(comment, "\n")) })
	for i, line := range strings.Split(text, "\n") {
		if words := strings.Fields(blanksAroundEquals.ReplaceAllString(line, "=")); len(words) > 0 {
			parsed, err := parseHostLine(words[0], words[1:])
			if err != nil {
				return nil, fmt.Errorf("%s:%d: %w", path, i+1, err)
			}
			lines = append(lines, parsed)
		}
	}
	if len(lines) == 0 {
		return nil, fmt.Errorf("%s names no host", path)
	}
	return lines, nil
}

func parseHostLine(word string, settings []string) (line hostLine, err error) {
	word, line.excluded = strings.CutPrefix(word, "^")
	if hostRange.MatchString(word) {
		return line, fmt.Errorf("%.40q is no host name; scontrol show hostnames writes out such a list", word)
	}
	parts := hostWord.FindStringSubmatch(word)
	if parts == nil {
		return line, fmt.Errorf("%.40q is no host name", word)
	}
	line.User, line.Name = parts[1], cmp.Or(parts[2], parts[4], parts[6])
	if address, err := netip.ParseAddr(line.Name); !plainName.MatchString(line.Name) && (err != nil || !plainName.MatchString(cmp.Or(address.Zone(), "none"))) {
		return line, fmt.Errorf("%.40q is no host name", word)
	}
	if columns := slotColumns.FindStringSubmatch(strings.Join(settings, " ")); columns != nil {
		settings = []string{"slots=" + columns[1]}
	}
	if slots := cmp.Or(parts[3], parts[5]); slots != "" {
		settings = append(settings, "slots="+slots)
	}
	if err := line.apply(settings); err != nil {
		return line, err
	}
	if line.User != "" && !plainUser.MatchString(line.User) {
		return line, fmt.Errorf("%.40q is no user name", line.User)
	}
	return line, nil
}

func (l *hostLine) apply(settings []string) (err error) {
	mostSlots := 0
	for _, setting := range settings {
		switch key, value, _ := strings.Cut(setting, "="); key {
		case "slots", "cpu", "count", "np":
			l.Slots, err = parseCount(value, 0, protocol.MostIncarnations)
			l.unused = l.Slots == 0
		case "port":
			l.Port, err = parseCount(value, 1, 65535)
		case "user", "username", "user_name", "user-name":
			l.User = value
		case "ifhn", "binding", "boards", "sockets", "sockets_per_board", "sockets-per-board", "cores", "cores_per_socket", "cores-per-socket":
			// These concern MPI's own processes.
		default:
			err = errors.New("want one host on a line, with slots=N, user=NAME or port=N after it")
			if mostSlotsKey.MatchString(key) {
				mostSlots, err = parseCount(value, 0, protocol.MostIncarnations)
			}
		}
		if err != nil {
			return fmt.Errorf("%.40q: %w", setting, err)
		}
	}
	l.Slots = cmp.Or(l.Slots, mostSlots)
	return nil
}

func parseCount(text string, least, most int) (int, error) {
	count, err := strconv.Atoi(text)
	if err != nil || count < least || count > most {
		return 0, fmt.Errorf("want a number from %d to %d", least, most)
	}
	return count, nil
}

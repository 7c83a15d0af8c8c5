package cluster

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

	"github.com/lasolve/lasolve/transport"
)

// Host is a machine that is started over ssh.
type Host struct {
	Name, User string
	Port       int
	// Slots is the incarnations to start, or 0 for one on each core.
	Slots int
}

// ReadHostFile reads a host file of Open MPI or MPICH. The lines of one host add
// up, as in the node files of batch systems, which name a host once for each slot.
func ReadHostFile(path string) ([]Host, error) {
	content, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	var hosts []Host
	text := strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(strings.TrimPrefix(string(content), "\ufeff"))
	for i, line := range strings.Split(text, "\n") {
		line, _, _ = strings.Cut(line, "#")
		words := strings.Fields(blanksAroundEquals.ReplaceAllString(line, "="))
		if len(words) == 0 {
			continue
		}
		host, err := parseHost(words)
		if err != nil {
			return nil, fmt.Errorf("%s:%d: %w", path, i+1, err)
		}
		if at := slices.IndexFunc(hosts, func(h Host) bool { return h.Name == host.Name && h.User == host.User && h.Port == host.Port }); at < 0 {
			hosts = append(hosts, host)
		} else {
			hosts[at].Slots = min(max(hosts[at].Slots, 1)+max(host.Slots, 1), transport.MostIncarnations)
		}
	}
	if len(hosts) == 0 {
		return nil, fmt.Errorf("%s names no host", path)
	}
	return hosts, nil
}

var (
	blanksAroundEquals = regexp.MustCompile(`\s*=\s*`)
	// plainName leaves nothing that ssh could take for an option, or that a ProxyCommand could hand to a shell.
	plainName = regexp.MustCompile(`^\w[\w.-]*$`)
	// hostWord is [USER@]HOST[:SLOTS], where an IPv6 address with slots stands in brackets.
	hostWord = regexp.MustCompile(`^(?:([^@]+)@)?(?:\[(.+)\](?::(.+))?|([^:]+):([^:]+)|(.+))$`)
)

func parseHost(words []string) (host Host, err error) {
	parts := hostWord.FindStringSubmatch(words[0])
	if parts == nil {
		return host, fmt.Errorf("%.40q is no host name", words[0])
	}
	host.User, host.Name = parts[1], cmp.Or(parts[2], parts[4], parts[6])
	if address, err := netip.ParseAddr(host.Name); !plainName.MatchString(host.Name) && (err != nil || !plainName.MatchString(cmp.Or(address.Zone(), "none"))) {
		return host, fmt.Errorf("%.40q is no host name", words[0])
	}
	settings, mostSlots := words[1:], 0
	if slots := cmp.Or(parts[3], parts[5]); slots != "" {
		settings = append(settings, "slots="+slots)
	}
	for _, setting := range settings {
		switch key, value, _ := strings.Cut(setting, "="); key {
		case "slots", "cpu", "count":
			host.Slots, err = parseCount(value, transport.MostIncarnations)
		case "max_slots", "max-slots":
			mostSlots, err = parseCount(value, transport.MostIncarnations)
		case "port":
			host.Port, err = parseCount(value, 65535)
		case "user", "username":
			host.User = value
		case "ifhn", "binding": // These concern MPICH's own processes.
		default:
			err = errors.New("want one host on a line, with slots=N, user=NAME or port=N after it")
		}
		if err != nil {
			return host, fmt.Errorf("%.40q: %w", setting, err)
		}
	}
	if host.Slots = cmp.Or(host.Slots, mostSlots); host.User != "" && !plainName.MatchString(host.User) {
		return host, fmt.Errorf("%.40q is no user name", host.User)
	}
	return host, nil
}

func parseCount(text string, most int) (int, error) {
	count, err := strconv.Atoi(text)
	if err != nil || count < 1 || count > most {
		return 0, fmt.Errorf("want a number from 1 to %d", most)
	}
	return count, nil
}

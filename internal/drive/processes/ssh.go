package processes

import (
	"bufio"
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"net"
	"os"
	"runtime"
	"strings"
	"sync/atomic"
	"time"

	"github.com/lasolve/lasolve/internal/system/machine"
	"github.com/lasolve/lasolve/transport/protocol"
)

// remote is a host that ssh reaches.
type remote struct {
	Host
	joiner  protocol.JoinerConfig
	listen  string
	program func() (binary, error)
	// expected says that the host is up, or may soon be.
	expected atomic.Bool
}

// binary is this program, which can be a joiner too.
type binary struct {
	file *os.File
	size int64
	hash []byte
}

func ownBinary() (b binary, err error) {
	path, err := os.Executable()
	if err != nil {
		return b, err
	}
	// It stays open, so a build that replaces it during the run is not sent under its hash.
	if b.file, err = os.Open(path); err != nil {
		return b, err
	}
	hash := sha256.New()
	b.size, err = io.Copy(hash, b.file)
	b.hash = hash.Sum(nil)
	return b, err
}

// The script on the host asks for the binary and then for the configuration with these lines.
const wantsBinary, wantsConfig = "lasolve-wants-binary", "lasolve-wants-configuration"

// bootScript is one line in single quotes, which every login shell passes to sh
// as it is. Nothing in it comes from the user.
const bootScript = `sh -c 'd="${XDG_CACHE_HOME:-$HOME/.cache}/lasolve"; f="$d/lasolve-@HASH"; platform=$(uname -sm);
installed=$(command -v lasolve);
case "$(test -x "$f" || sha256sum "$installed" 2>/dev/null)" in @HASH*) f=$installed;; esac;
test -x "$f" || case "$platform" in
@PLATFORM) mkdir -p "$d" && t=$(mktemp "$d/part.XXXXXX") || exit 1; echo ` + wantsBinary + `;
head -c @SIZE >"$t" && test $(wc -c <"$t") -eq @SIZE && chmod 700 "$t" && mv -f "$t" "$f" || { rm -f "$t"; echo "cannot store the binary in $d" >&2; exit 1; };;
*) f=$(command -v incarnation || command -v lasolve) || { echo "it is $platform, where this binary does not run; put a build of incarnation on its PATH" >&2; exit 1; };;
esac;
echo ` + wantsConfig + `; exec "$f" ` + joinerRole + `'`

func (b binary) script() string {
	// These are patterns for what uname prints.
	system := cmp.Or(map[string]string{"linux": "Linux", "darwin": "Darwin", "freebsd": "FreeBSD"}[runtime.GOOS], runtime.GOOS)
	platform := system + "?" + runtime.GOARCH
	if other := map[string]string{"amd64": "x86_64", "arm64": "aarch64"}[runtime.GOARCH]; other != "" {
		platform += "|" + system + "?" + other
	}
	return strings.NewReplacer("\n", " ", "@HASH", fmt.Sprintf("%.16x", b.hash), "@SIZE", fmt.Sprint(b.size), "@PLATFORM", platform).Replace(bootScript)
}

// route returns the joiner's configuration for the host, and the forward that it needs, if any.
func (r *remote) route() (joiner protocol.JoinerConfig, forward string) {
	joiner = r.joiner
	switch route := &joiner.Route; {
	case route.Shared != nil:
	case r.listen != "":
		_, port, _ := net.SplitHostPort(route.Address)
		route.Address = net.JoinHostPort(specificHost(r.listen), port)
	default:
		// The master listens on loopback only, so ssh carries the connections. The port lies below those that systems hand out.
		near := route.Address
		route.Address = fmt.Sprint("127.0.0.1:", 10000+rand.IntN(22000))
		forward = route.Address + ":" + near
	}
	return joiner, forward
}

// run runs a joiner on the host until it ends. It calls started once that has its configuration.
func (r *remote) run(ctx context.Context, started func()) error {
	program, err := r.program()
	if err != nil {
		return err
	}
	joiner, forward := r.route()
	config, tunnel := r.sshConfig(ctx), sshTunnel{host: r.Host, forward: forward}
	defer tunnel.close()
	options, err := tunnel.prepare(ctx, config)
	if err != nil {
		return err
	}
	err = boot(ctx, r.login(append(config.options(), options...)...), program, func(stdin io.Writer) error {
		if err := tunnel.open(ctx); err != nil {
			return err
		}
		// A write fails only if ssh has ended, which says why.
		if protocol.WriteLine(stdin, &joiner) == nil {
			started()
		}
		return nil
	})
	if err == nil {
		return nil
	}
	cause := printable(err.Error())
	if strings.Contains(cause, "forwarding failed") {
		cause += "; with -listen, hosts connect without a tunnel"
	}
	return errors.New(cause)
}

// boot runs the script through ssh, and gives it what it asks for.
func boot(ctx context.Context, args []string, program binary, configure func(stdin io.Writer) error) error {
	ctx, abort := context.WithCancelCause(ctx)
	defer abort(nil)
	ssh := sshCommand(ctx, append(args, program.script()))
	stdin, err := ssh.StdinPipe()
	if err != nil {
		return err
	}
	var stderr headBuffer
	stdout, feed := io.Pipe()
	ssh.Stdout, ssh.Stderr = feed, &stderr
	if err := startChild(ssh, func() { _ = feed.Close() }); err != nil {
		return err
	}
	const noCommands = "the login must run commands, and ask nothing"
	silence := time.AfterFunc(startWithin, func() { abort(fmt.Errorf("no answer for %v; %s", startWithin, noCommands)) })
	defer silence.Stop()
	// said is the last line that the login itself has printed, which may be the reason why it runs no command.
	configured, said := false, ""
	for lines := bufio.NewScanner(stdout); lines.Scan(); {
		switch line := strings.TrimSpace(lines.Text()); {
		case strings.HasSuffix(line, wantsBinary):
			silence.Stop()
			said = ""
			_, _ = io.Copy(stdin, io.NewSectionReader(program.file, 0, program.size)) // ssh says why it has ended.
		case strings.HasSuffix(line, wantsConfig):
			silence.Stop()
			if err := configure(stdin); err != nil {
				abort(err)
			}
			configured = true
		case line != "":
			said = line
		}
	}
	_, _ = io.Copy(io.Discard, stdout)
	switch {
	case ctx.Err() != nil:
		return context.Cause(ctx)
	case configured && ssh.ProcessState.Success():
		return nil
	case !configured && (said != "" || ssh.ProcessState.Success()):
		return fmt.Errorf("%s; %s, and it said %.200q", causeOf(ssh, &stderr), noCommands, said)
	}
	return errors.New(causeOf(ssh, &stderr))
}

// serveJoiner is the joiner that ssh has started. It leaves when its input closes.
func serveJoiner(stdin io.Reader) error {
	input := bufio.NewReader(stdin)
	var joiner protocol.JoinerConfig
	if err := protocol.ReadLine(input, &joiner); err != nil {
		return err
	}
	// A master that listens on all its interfaces is found where its ssh came from.
	if host, port, _ := net.SplitHostPort(joiner.Route.Address); host == "" && joiner.Route.Shared == nil {
		client, _, _ := strings.Cut(os.Getenv("SSH_CONNECTION"), " ")
		if client == "" {
			return errors.New("ssh does not say where the master is; give -listen a host as well as a port")
		}
		joiner.Route.Address = net.JoinHostPort(client, port)
	}
	ctx, cancel := context.WithCancel(context.Background())
	go func() {
		_, _ = io.Copy(io.Discard, input)
		cancel()
	}()
	j := Joiner{
		Local: Local{Count: cmp.Or(joiner.Count, machine.Cores())}, Route: joiner.Route, Token: joiner.Token,
		Retry: masterLostAfter, Say: func(string) {}, launched: true,
	}
	if err := j.FindProgram(); err != nil {
		return err
	}
	return j.Join(ctx)
}

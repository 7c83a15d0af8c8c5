package processes

import (
	"context"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"time"
)

// sshConfig is the user's configuration for a host, by the lower-case names of its options. It is empty if ssh does not tell.
type sshConfig map[string]string

// login returns the arguments that end ssh's options and name the host.
func (h Host) login(options ...string) []string {
	var args []string
	if h.User != "" {
		args = append(args, "-l", h.User)
	}
	if h.Port != 0 {
		args = append(args, "-p", strconv.Itoa(h.Port))
	}
	return slices.Concat(args, options, []string{"--", h.Name})
}

// sshConfig connects to nothing. A fault of the configuration comes up again when ssh does connect.
func (h Host) sshConfig(ctx context.Context) sshConfig {
	output, _ := askSSH(ctx, h.login("-G")...)
	config := sshConfig{}
	for line := range strings.Lines(output) {
		option, value, _ := strings.Cut(strings.TrimSpace(line), " ")
		config[option] = value
	}
	if config["hostname"] == "" {
		return nil
	}
	return config
}

// options keeps how the user reaches the host, and turns off what the configuration does in the user's own sessions.
func (c sshConfig) options() []string {
	args := []string{"-T", "-x", "-a"}
	// At other log levels, the cause of a failure is left out, or buried under a banner.
	settings := []string{"BatchMode=yes", "ConnectTimeout=10", "ServerAliveInterval=5", "ServerAliveCountMax=3", "LogLevel=ERROR", "PermitLocalCommand=no", "Tunnel=no"}
	// An older ssh refuses these, and IgnoreUnknown would displace the user's own list.
	for _, setting := range []string{"RemoteCommand=none", "SessionType=default", "StdinNull=no", "ForkAfterAuthentication=no"} {
		if option, _, _ := strings.Cut(setting, "="); c == nil || c[strings.ToLower(option)] != "" {
			settings = append(settings, setting)
		}
	}
	// A joiner's session is silent, however hard it works.
	if c["channeltimeout"] != "" {
		settings = append(settings, "ChannelTimeout=none")
	}
	for _, setting := range settings {
		args = append(args, "-o", setting)
	}
	return args
}

// sshTunnel carries the connections to a port of the host's loopback to the master.
//
// ClearAllForwardings would drop it together with the user's own forwards. So where there are such, it is
// added afterwards through the connection's control socket, by an ssh that reads no configuration.
type sshTunnel struct {
	host Host
	// forward is the argument of -R, or empty if no tunnel is needed.
	forward string
	// socket is empty if the forward goes on the command line. It lies in folder, unless it is the user's.
	socket, folder string
	opened         bool
}

// prepare returns the options of the connection. It may reuse one that the user has open, as after a
// login with a second factor. Others never reuse it, since it ends with the run.
func (t *sshTunnel) prepare(ctx context.Context, config sshConfig) (options []string, err error) {
	cleared := []string{"-o", "ControlMaster=no", "-o", "ClearAllForwardings=yes"}
	if t.forward == "" {
		return cleared, nil
	}
	t.socket = config["controlpath"]
	if t.socket != "" && t.control(ctx, "check") == nil {
		return cleared, nil
	}
	// The ssh of Windows has no control sockets.
	t.socket = ""
	if config["localforward"]+config["remoteforward"]+config["dynamicforward"] == "" || runtime.GOOS == "windows" {
		return []string{"-o", "ControlMaster=no", "-o", "ClearAllForwardings=no", "-o", "ExitOnForwardFailure=yes", "-R", t.forward}, nil
	}
	// The path of a socket has room for about 100 bytes, of which ssh takes some for a suffix.
	parent := os.TempDir()
	if len(parent) > 60 {
		parent = "/tmp"
	}
	if t.folder, err = os.MkdirTemp(parent, "lasolve"); err != nil {
		return nil, err
	}
	t.socket = filepath.Join(t.folder, "ssh")
	return []string{"-o", "ControlMaster=yes", "-o", "ControlPersist=no", "-o", "ClearAllForwardings=yes", "-S", literal(t.socket)}, nil
}

// open is called once the host has answered.
func (t *sshTunnel) open(ctx context.Context) error {
	if t.socket == "" {
		return nil
	}
	err := t.control(ctx, "forward", "-R", t.forward)
	t.opened = err == nil
	t.removeFolder()
	return err
}

// close leaves nothing behind on the user's own connection.
func (t *sshTunnel) close() {
	t.removeFolder()
	if t.opened && t.folder == "" {
		ctx, cancel := context.WithTimeout(context.Background(), 500*time.Millisecond)
		defer cancel()
		_ = t.control(ctx, "cancel", "-R", t.forward) // That connection may be gone.
	}
}

func (t *sshTunnel) removeFolder() {
	if t.folder != "" {
		_ = os.RemoveAll(t.folder) // It is a temporary one.
	}
}

func (t *sshTunnel) control(ctx context.Context, command string, more ...string) error {
	_, err := askSSH(ctx, t.host.login(append([]string{"-F", os.DevNull, "-S", literal(t.socket), "-O", command}, more...)...)...)
	return err
}

// literal keeps ssh from expanding a path.
func literal(path string) string { return strings.ReplaceAll(path, "%", "%%") }

// askSSH runs an ssh that ends at once, and returns its output.
func askSSH(ctx context.Context, args ...string) (string, error) {
	ctx, cancel := context.WithTimeout(ctx, startWithin)
	defer cancel()
	var stdout strings.Builder
	var stderr headBuffer
	ssh, ended := sshCommand(ctx, args), make(chan struct{})
	ssh.Stdout, ssh.Stderr = &stdout, &stderr
	if err := startChild(ssh, func() { close(ended) }); err != nil {
		return "", err
	}
	<-ended
	if !ssh.ProcessState.Success() {
		return "", errors.New(causeOf(ssh, &stderr))
	}
	return stdout.String(), nil
}

func sshCommand(ctx context.Context, args []string) *exec.Cmd {
	ssh := exec.CommandContext(ctx, "ssh", args...)
	// A connection that ssh leaves in the background, such as one to a jump host, may hold the pipes open.
	ssh.WaitDelay = 100 * time.Millisecond
	detach(ssh)
	return ssh
}

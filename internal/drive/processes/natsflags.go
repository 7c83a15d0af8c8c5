package processes

import (
	"cmp"
	"errors"
	"flag"
	"fmt"
	"net"
	"net/url"
	"os"
	"strconv"
	"strings"

	"github.com/lasolve/lasolve/transport/protocol"
)

// NATSFlags name a NATS server that exists already.
type NATSFlags struct {
	URLs                       string
	creds, nkey, ca, cert, key natsFile
	tlsFirst                   bool
}

// natsFile is a file that a flag or a variable names. path is the flag's value.
type natsFile struct{ flag, variable, path string }

func (f natsFile) given() string { return cmp.Or(f.path, os.Getenv(f.variable)) }

func (n *NATSFlags) files() []natsFile { return []natsFile{n.creds, n.nkey, n.ca, n.cert, n.key} }

// Register adds -nats and the flags that go with it. The variables are those of NATS's own command.
func (n *NATSFlags) Register(flags *flag.FlagSet) {
	file := func(f *natsFile, name, variable, help string) {
		f.flag, f.variable = name, variable
		flags.StringVar(&f.path, name, "", help)
	}
	flags.StringVar(&n.URLs, "nats", "", "meet at the NATS server at `URL`, or at a cluster's URL,URL")
	file(&n.creds, "nats-creds", "NATS_CREDS", "log in to NATS with this credentials `FILE`")
	file(&n.nkey, "nats-nkey", "NATS_NKEY", "log in to NATS with the NKey seed in `FILE`")
	file(&n.ca, "nats-ca", "NATS_CA", "trust the NATS servers that the CA in `FILE` has signed")
	file(&n.cert, "nats-cert", "NATS_CERT", "show NATS the TLS certificate in `FILE`")
	file(&n.key, "nats-key", "NATS_KEY", "take the key of -nats-cert from `FILE`")
	flags.BoolVar(&n.tlsFirst, "nats-tls-first", false, "begin TLS before the NATS server's greeting")
}

// Paths returns the files that the flags and their variables name, which no output may replace.
func (n *NATSFlags) Paths() (paths []string) {
	for _, file := range n.files() {
		paths = append(paths, expandHome(strings.TrimPrefix(file.given(), "file://")))
	}
	return paths
}

// Route reads the credentials. It is empty without -nats. Its address holds no secret.
func (n *NATSFlags) Route(warn func(string)) (protocol.Route, error) {
	if n.URLs == "" {
		if args := n.Args(); len(args) > 0 {
			return protocol.Route{}, fmt.Errorf("%s needs -nats URL", args[0])
		}
		return protocol.Route{}, nil
	}
	shared, err := n.login(warn)
	if err != nil {
		return protocol.Route{}, err
	}
	addresses := strings.Split(n.URLs, ",")
	for i, address := range addresses {
		address = strings.TrimSpace(address)
		if !strings.Contains(address, "://") {
			address = "nats://" + address
		}
		parsed, err := url.Parse(address)
		if err != nil || parsed.Hostname() == "" {
			// The parser's error would repeat a password.
			return protocol.Route{}, errors.New("-nats: want a URL such as nats://host:4222, or several between commas")
		}
		if password, has := parsed.User.Password(); has {
			shared.User, shared.Password, shared.Token = parsed.User.Username(), password, ""
		} else if parsed.User != nil {
			shared.Token = parsed.User.Username()
		}
		parsed.User = nil
		addresses[i] = parsed.String()
	}
	if strings.Contains(n.URLs, "@") {
		warn("other users can read the secret in the URL of -nats; set NATS_USER and NATS_PASSWORD, or NATS_TOKEN, instead")
	}
	return protocol.Route{Address: strings.Join(addresses, ","), Shared: shared}, nil
}

// Args returns the flags that were given beside -nats, as arguments.
func (n *NATSFlags) Args() (args []string) {
	for _, file := range n.files() {
		if file.path != "" {
			args = append(args, "-"+file.flag, file.path)
		}
	}
	if n.tlsFirst {
		args = append(args, "-nats-tls-first")
	}
	return args
}

// CheckAddress refuses the value of a flag unless it is HOST:PORT.
func CheckAddress(flag, address string) error {
	_, port, err := net.SplitHostPort(address)
	if _, badPort := strconv.ParseUint(port, 10, 16); err != nil || badPort != nil || strings.ContainsAny(address, "/@, ") {
		return fmt.Errorf("%s %s: want HOST:PORT, such as lab1:4700", flag, address)
	}
	return nil
}

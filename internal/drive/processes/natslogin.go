package processes

import (
	"bytes"
	"cmp"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/lasolve/lasolve/transport/protocol"
)

// login gathers the login as the nats command does: flags come before variables, and those before a context.
func (n *NATSFlags) login(warn func(string)) (*protocol.NATSLogin, error) {
	if n.creds.path != "" && n.nkey.path != "" {
		return nil, errors.New("-nats-creds and -nats-nkey are two logins; give one of them")
	}
	saved, err := readNATSContext(os.Getenv("NATS_CONTEXT"))
	if err != nil {
		warn(fmt.Sprint("going on without NATS_CONTEXT: ", err))
	}
	// Parts of two logins do not make one.
	if cmp.Or(os.Getenv("NATS_USER"), os.Getenv("NATS_TOKEN"), os.Getenv("NATS_JWT"), n.creds.given(), n.nkey.given()) != "" {
		saved = natsContext{CA: saved.CA, Cert: saved.Cert, Key: saved.Key, TLSFirst: saved.TLSFirst}
	}
	var r natsReader
	login := &protocol.NATSLogin{
		User: cmp.Or(os.Getenv("NATS_USER"), saved.User), Password: r.secret("NATS_PASSWORD", saved.Password), Token: r.secret("NATS_TOKEN", saved.Token),
		Seed: r.file(n.nkey, saved.NKey), CA: r.file(n.ca, saved.CA), Cert: r.file(n.cert, saved.Cert), Key: r.file(n.key, saved.Key),
		TLSFirst: n.tlsFirst || saved.TLSFirst,
	}
	switch jwt, seed := r.secret("NATS_JWT", saved.JWT), r.secret("NATS_SEED", saved.Seed); {
	case n.nkey.path == "" && cmp.Or(n.creds.given(), saved.Creds) != "":
		login.JWT, login.Seed = r.file(n.creds, saved.Creds), nil
		if bytes.Contains(login.JWT, []byte("SEED-")) {
			login.Seed = login.JWT
		}
	case login.Seed != nil || jwt == "":
	case seed == "":
		login.JWT = []byte(jwt)
	default:
		login.JWT, login.Seed = []byte(jwt), []byte(seed)
	}
	if r.err == nil && (login.Cert == nil) != (login.Key == nil) {
		return nil, errors.New("-nats-cert and -nats-key go together")
	}
	return login, r.err
}

// natsReader reads the parts of a login, and keeps the first error.
type natsReader struct{ err error }

func (r *natsReader) read(setting, place string) []byte {
	content, err := natsContent(place)
	if err != nil && r.err == nil {
		r.err = fmt.Errorf("%s: %w", setting, err)
	}
	return content
}

func (r *natsReader) file(f natsFile, inContext string) []byte {
	if f.path != "" {
		return r.read("-"+f.flag, f.path)
	} else if place := cmp.Or(f.given(), inContext); place != "" {
		return r.read(f.variable, place)
	}
	return nil
}

// secret takes a value for the secret itself, unless it says where to find that.
func (r *natsReader) secret(variable, inContext string) string {
	value := cmp.Or(os.Getenv(variable), inContext)
	if regexp.MustCompile(`^((file|env|nsc|op)://|data:;base64,)`).MatchString(value) {
		return strings.TrimSpace(string(r.read(variable, value)))
	}
	return value
}

// natsContext is what "nats context add" has saved.
type natsContext struct {
	User, Password, Token, Creds, NKey, CA, Cert, Key string

	JWT      string `json:"user_jwt"`
	Seed     string `json:"user_seed"`
	TLSFirst bool   `json:"tls_first"`
}

// readNATSContext takes the name of a context or of its file.
func readNATSContext(name string) (saved natsContext, err error) {
	if name == "" {
		return saved, nil
	}
	content, err := os.ReadFile(name)
	if err != nil {
		folder := cmp.Or(os.Getenv("XDG_CONFIG_HOME"), expandHome("~/.config"))
		content, err = os.ReadFile(filepath.Join(folder, "nats", "context", name+".json"))
	}
	if err == nil {
		err = json.Unmarshal(content, &saved)
	}
	return saved, err
}

// natsContent reads a file, or one of the other places that the nats command takes.
func natsContent(place string) ([]byte, error) {
	switch scheme, rest, _ := strings.Cut(place, "://"); {
	case strings.HasPrefix(place, "data:") && strings.Contains(place, ";base64,"):
		_, encoded, _ := strings.Cut(place, ",")
		return base64.StdEncoding.DecodeString(encoded)
	case rest == "":
	case scheme == "file":
		place = rest
	case scheme == "env" && os.Getenv(rest) == "":
		return nil, fmt.Errorf("the variable %s is not set", rest)
	case scheme == "env":
		return []byte(os.Getenv(rest)), nil
	case scheme == "nsc" || scheme == "op":
		return nil, fmt.Errorf("lasolve does not run %s; write the secret to a file, and name that", scheme)
	}
	// The error of a missing file would repeat a secret that stands where its file's name belongs.
	if strings.Contains(place, "-----BEGIN") || len(place) == 58 && strings.HasPrefix(place, "SU") && place == strings.ToUpper(place) {
		return nil, errors.New("want the name of a file, not its content")
	}
	return os.ReadFile(expandHome(place))
}

func expandHome(path string) string {
	if home, err := os.UserHomeDir(); err == nil && strings.HasPrefix(path, "~/") {
		return filepath.Join(home, path[2:])
	}
	return path
}

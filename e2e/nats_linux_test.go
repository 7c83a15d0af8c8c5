package e2e

import (
	"encoding/base64"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/jwt/v2"
	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nkeys"

	"github.com/lasolve/lasolve/internal/tools/generate"
)

// natsServer is a real one on loopback.
type natsServer struct {
	*server.Server
	t    *testing.T
	path string
}

func noError[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

const onLoopback = "listen: \"127.0.0.1:-1\"\n"

func startNATS(t *testing.T, config string) *natsServer {
	path := writeFile(t, "nats.conf", onLoopback+config)
	options := noError(server.ProcessConfigFile(path))
	options.NoLog, options.NoSigs = true, true
	s := &natsServer{noError(server.NewServer(options)), t, path}
	s.Start()
	t.Cleanup(s.Shutdown)
	return s
}

func (s *natsServer) reload(config string) {
	if err := os.WriteFile(s.path, []byte(onLoopback+config), 0o600); err != nil {
		s.t.Fatal(err)
	}
	if err := s.Reload(); err != nil {
		s.t.Fatal(err)
	}
}

// command starts a program with the variables of login, and none of the user's own.
func (s *natsServer) command(login []string, program string, args ...string) *background {
	return startInBackground(s.t, nil, "env", slices.Concat([]string{"-i"}, login, []string{filepath.Join(filepath.Dir(binary), program), "-nats", s.ClientURL()}, args)...)
}

func (s *natsServer) master(login []string, args ...string) *background {
	return s.command(login, "lasolve", append([]string{"-timeout", "1m"}, args...)...)
}

func (s *natsServer) joiner(login []string, token string, args ...string) *background {
	return s.command(login, "incarnation", append([]string{"-np", "1", "-retry", "1m", "-token-file", token}, args...)...)
}

func loginOf(user string) []string { return []string{"NATS_USER=" + user, "NATS_PASSWORD=secret"} }

// accountWith has the limits for its users, and the permissions for "some" of them. "all" may do anything.
func accountWith(limits, permissions string) string {
	return fmt.Sprintf(`accounts { A { limits: {%s}, users: [{user: all, password: secret}, {user: some, password: secret, permissions: {%s}}] } }`, limits, permissions)
}

func deny(action, topic string) string {
	return fmt.Sprintf(`%s: {deny: "lasolve.*.%s.*"}`, action, topic)
}

func newTokenFile(t *testing.T) string { return writeFile(t, "token", "a-token-of-this-test\n") }

func expectNoRetry(t *testing.T, joiner *background, cause string) {
	t.Helper()
	if said := expectExit(t, joiner, 1, cause); strings.Count(said, "\n") != 1 {
		t.Errorf("the joiner is not refused at once: %s", said)
	}
}

func TestNATSLimitsAreRefusedAtTheStart(t *testing.T) {
	t.Parallel()
	f, token := formulaFile(t, hardFormula()), newTokenFile(t)
	for _, c := range []struct{ config, cause string }{
		{accountWith("max_payload: 4096", ""), "max_payload for this login is 4096"},
		{accountWith("max_payload: 65536", ""), "max_payload for this login is 65536"},
		{"max_payload: 65536", "max_payload for this login is 65536"},
		{accountWith("max_subscriptions: 3", ""), "maximum subscriptions exceeded"},
		{"max_subscriptions: 3", "maximum subscriptions exceeded"},
		{"max_control_line: 100", "maximum control line exceeded"},
		{"max_subscription_tokens: 3", "too many tokens"},
		{accountWith("", `publish: {deny: "lasolve.>"}`), "Permissions Violation for Publish"},
		{accountWith("", `subscribe: {allow: "other"}`), "Permissions Violation for Subscription"},
		{accountWith("", deny("publish", "up")), "Permissions Violation for Publish"},
		{accountWith("", deny("subscribe", "down")), "Permissions Violation for Subscription"},
		{accountWith("", deny("subscribe", "share")), "Permissions Violation for Subscription"},
		{"authorization { token: other }", "Authorization Violation"},
	} {
		s := startNATS(t, c.config)
		got := s.master(loginOf("some"), "-np", "1", f).finish()
		if expectRefusal(t, got, c.cause); strings.Count(got.stderr, "\n") != 1 {
			t.Errorf("%s: the master is not refused at once: %s", c.config, got.stderr)
		}
		expectNoRetry(t, s.joiner(loginOf("some"), token), c.cause)
	}
}

func TestNATSRightsAreAskedOnlyOfThoseWhoNeedThem(t *testing.T) {
	t.Parallel()
	f, token := formulaFile(t, generate.Waerden(3, 8, 58)), newTokenFile(t)
	for action, topics := range map[string][]string{"publish": {"down", "share", "reply", "chunk"}, "subscribe": {"up", "absent", "request", "fetch"}} {
		for _, topic := range topics {
			s := startNATS(t, accountWith("", deny(action, topic)))
			expectRefusal(t, s.master(loginOf("some"), "-np", "0", "-token-file", token, f).finish(), "."+topic+".")
		}
	}
	for _, permissions := range []string{deny("publish", "request"), deny("publish", "fetch"), deny("subscribe", "reply"), deny("subscribe", "chunk")} {
		expectNoRetry(t, startNATS(t, accountWith("", permissions)).joiner(loginOf("some"), token), "Permissions Violation")
	}
	const down, up = `"lasolve.*.down.*", "lasolve.*.share.*", "lasolve.*.reply.*", "lasolve.*.chunk.*"`, `"lasolve.*.up.*", "lasolve.*.request.*", "lasolve.*.fetch.*"`
	s := startNATS(t, fmt.Sprintf(`authorization { users: [
		{user: master, password: secret, permissions: {publish: [%s], subscribe: [%s, "lasolve.*.absent.*"]}}
		{user: joiner, password: secret, permissions: {publish: [%[2]s], subscribe: [%[1]s]}}]}`, down, up))
	joiner := s.joiner(loginOf("joiner"), token)
	expectAnswer(t, s.master(loginOf("master"), "-np", "0", "-token-file", token, "-simplify=false", f).finish(), 20)
	expectExit(t, joiner, 0, "the run has ended")
}

func TestFewNATSSubscriptionsServeADeepTree(t *testing.T) {
	t.Parallel()
	s := startNATS(t, "max_subscriptions: 4")
	got := s.master(nil, "-np", "8", "-strategy", "pcasso", "-node-conflicts", "200", "-check", formulaFile(t, generate.Waerden(3, 9, 77))).finish()
	if expectAnswer(t, got, 20); got.stderr != "" {
		t.Error(got.stderr)
	}
}

func TestAFullNATSServerIsNamed(t *testing.T) {
	t.Parallel()
	f, token := formulaFile(t, hardFormula()), newTokenFile(t)
	const cause = "maximum account active connections exceeded"
	s := startNATS(t, accountWith("max_connections: 1", ""))
	s.master(loginOf("all"), "-np", "0", "-token-file", token, f).joinArgs()
	expectRefusal(t, s.master(loginOf("all"), f).finish(), cause)
	expectNoRetry(t, s.joiner(loginOf("all"), token), cause)
	s.joiner(loginOf("all"), token, "-stay").awaitWarning("waiting for one", 1)

	s = startNATS(t, accountWith("max_connections: 1", ""))
	expectRefusal(t, s.master(loginOf("all"), "-np", "1", f).finish(), cause)

	s = startNATS(t, "max_connections: 1")
	s.master(nil, "-np", "0", "-token-file", token, f).joinArgs()
	expectRefusal(t, s.master(nil, f).finish(), "maximum connections exceeded")
	expectNoRetry(t, s.joiner(nil, token), "maximum connections exceeded")
}

func TestNATSRefusalsEndARunUnderWay(t *testing.T) {
	t.Parallel()
	f := formulaFile(t, hardFormula())
	for name, c := range map[string]struct{ config, cause string }{
		"the master's subject":     {accountWith("", deny("subscribe", "up")), "Permissions Violation for Subscription"},
		"an incarnation's subject": {accountWith("", deny("publish", "up")), "Permissions Violation for Publish"},
		"the login":                {strings.ReplaceAll(accountWith("", ""), "secret", "other"), "authorization violation"},
		"the payload":              {accountWith("", "") + "\nmax_payload: 16", "Maximum Payload Violation"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := startNATS(t, accountWith("", ""))
			master := s.master(loginOf("some"), "-np", "1", f)
			master.incarnations(1, atWork)
			s.reload(c.config)
			expectRefusal(t, master.finish(), c.cause)
		})
	}
	t.Run("a joiner's subject", func(t *testing.T) {
		t.Parallel()
		s, token := startNATS(t, accountWith("", "")), newTokenFile(t)
		s.master(loginOf("all"), "-np", "0", "-token-file", token, f)
		joiner := s.joiner(loginOf("some"), token)
		joiner.incarnations(1, atWork)
		s.reload(accountWith("", deny("publish", "request")))
		expectExit(t, joiner, 1, "Permissions Violation for Publish")
	})
}

// natsOperator runs a server with one account, whose users log in with a JWT.
type natsOperator struct {
	*natsServer
	operator, account nkeys.KeyPair
}

func startOperator(t *testing.T) natsOperator {
	o := natsOperator{operator: noError(nkeys.CreateOperator()), account: noError(nkeys.CreateAccount())}
	name := noError(o.account.PublicKey())
	o.natsServer = startNATS(t, fmt.Sprintf("operator: %q\nresolver: MEMORY\nresolver_preload: {%s: %q}",
		noError(jwt.NewOperatorClaims(noError(o.operator.PublicKey())).Encode(o.operator)), name, noError(jwt.NewAccountClaims(name).Encode(o.operator))))
	return o
}

func (o natsOperator) newUser(adjust func(*jwt.UserClaims)) (userJWT, seed string) {
	user := noError(nkeys.CreateUser())
	claims := jwt.NewUserClaims(noError(user.PublicKey()))
	adjust(claims)
	return noError(claims.Encode(o.account)), string(noError(user.Seed()))
}

func (o natsOperator) newLogin(adjust func(*jwt.UserClaims)) []string {
	userJWT, seed := o.newUser(adjust)
	return []string{"NATS_JWT=" + userJWT, "NATS_SEED=" + seed}
}

func (o natsOperator) changeAccount(adjust func(*jwt.AccountClaims)) {
	claims := jwt.NewAccountClaims(noError(o.account.PublicKey()))
	adjust(claims)
	if err := o.AccountResolver().Store(claims.Subject, noError(claims.Encode(o.operator))); err != nil {
		o.t.Fatal(err)
	}
	o.UpdateAccountClaims(noError(o.LookupAccount(claims.Subject)), claims)
}

func TestANATSAccountThatChangesEndsTheRun(t *testing.T) {
	t.Parallel()
	f := formulaFile(t, hardFormula())
	for cause, change := range map[string]func(*jwt.AccountClaims){
		"authentication revoked":         func(c *jwt.AccountClaims) { c.RevokeAt(jwt.All, time.Now().Add(time.Hour)) },
		"account authentication expired": func(c *jwt.AccountClaims) { c.Expires = time.Now().Unix() + 2 },
		"active connections exceeded":    func(c *jwt.AccountClaims) { c.Limits.Conn = 0 },
		"maximum subscriptions exceeded": func(c *jwt.AccountClaims) { c.Limits.Subs = 1 },
	} {
		t.Run(cause, func(t *testing.T) {
			t.Parallel()
			o, token := startOperator(t), newTokenFile(t)
			login := o.newLogin(func(*jwt.UserClaims) {})
			master, joiner := o.master(login, "-np", "0", "-token-file", token, f), o.joiner(login, token)
			joiner.incarnations(1, atWork)
			o.changeAccount(change)
			expectRefusal(t, master.finish(), cause)
			// The server closes connections one by one, so the master's last word may reach the joiner first.
			got := joiner.finish()
			if want := map[int]string{0: "the run has ended", 1: cause}[got.code]; want == "" || !strings.Contains(got.stderr, want) {
				t.Errorf("the joiner: %+v", got)
			}
		})
	}
}

func TestNATSLoginsAreTakenAsTheNATSCommandTakesThem(t *testing.T) {
	t.Parallel()
	f := formulaFile(t, generate.Waerden(3, 8, 58))
	byToken, byName := startNATS(t, "authorization { token: secret }"), startNATS(t, "authorization { users: [{user: me}] }")
	user := noError(nkeys.CreateUser())
	byKey, keyFile := startNATS(t, "authorization { users: [{nkey: "+noError(user.PublicKey())+"}] }"), writeFile(t, "nkey", string(noError(user.Seed())))
	o := startOperator(t)
	userJWT, seed := o.newUser(func(*jwt.UserClaims) {})
	bearer, _ := o.newUser(func(c *jwt.UserClaims) { c.BearerToken = true })
	creds := noError(jwt.FormatUserConfig(userJWT, []byte(seed)))
	credsFile, config := writeFile(t, "creds", string(creds)), t.TempDir()
	contexts := filepath.Join(config, "nats", "context")
	if err := os.MkdirAll(contexts, 0o700); err != nil {
		t.Fatal(err)
	}
	if err := os.Rename(writeFile(t, "context", fmt.Sprintf(`{"creds": %q}`, credsFile)), filepath.Join(contexts, "lab.json")); err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		server      *natsServer
		login, args []string
	}{
		{server: byToken, login: []string{"NATS_USER=secret"}},
		{server: byToken, login: []string{"NATS_TOKEN=secret"}},
		{server: byToken, login: []string{"NATS_TOKEN=file://" + writeFile(t, "secret", "secret\n")}},
		{server: byName, login: []string{"NATS_USER=me"}},
		{server: byKey, login: []string{"NATS_CREDS=" + credsFile}, args: []string{"-nats-nkey", keyFile}},
		{server: o.natsServer, login: []string{"NATS_JWT=" + userJWT, "NATS_SEED=" + seed}},
		{server: o.natsServer, login: []string{"NATS_JWT=" + bearer}},
		{server: o.natsServer, login: []string{"NATS_CREDS=~/creds", "HOME=" + filepath.Dir(credsFile), "NATS_NKEY=" + keyFile}},
		{server: o.natsServer, login: []string{"NATS_CREDS=env://MINE", "MINE=" + string(creds)}},
		{server: o.natsServer, login: []string{"NATS_CREDS=data:;base64," + base64.StdEncoding.EncodeToString(creds)}},
		{server: o.natsServer, login: []string{"NATS_CONTEXT=lab", "XDG_CONFIG_HOME=" + config}},
	} {
		got := c.server.master(c.login, append(c.args, "-np", "1", "-simplify=false", f)...).finish()
		if expectAnswer(t, got, 20); got.stderr != "" {
			t.Errorf("%.30q: %s", c.login, got.stderr)
		}
	}
	token := newTokenFile(t)
	for cause, login := range map[string][]string{
		"hold no JWT":                  {"NATS_CREDS=" + keyFile},
		"the seed in the credentials":  {"NATS_JWT=" + userJWT, "NATS_SEED=SUBROKEN"},
		"a file, not its content":      {"NATS_NKEY=" + seed},
		"does not run nsc":             {"NATS_CREDS=nsc://operator/account/user"},
		"Authorization Violation":      o.newLogin(func(c *jwt.UserClaims) { c.Expires = 1 }),
		"for this login is 1000 bytes": o.newLogin(func(c *jwt.UserClaims) { c.Limits.Payload = 1000 }),
	} {
		expectRefusal(t, o.master(login, f).finish(), cause)
		expectNoRetry(t, o.joiner(login, token), cause)
	}
	joiner := byToken.joiner([]string{"NATS_USER=secret"}, token)
	expectAnswer(t, byToken.master([]string{"NATS_USER=secret"}, "-np", "0", "-token-file", token, "-simplify=false", f).finish(), 20)
	expectExit(t, joiner, 0, "the run has ended")
}

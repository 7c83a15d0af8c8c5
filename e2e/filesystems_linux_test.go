//go:build system

package e2e

// These tests take root and strace, which stands in for the file systems of clusters.

import "testing"

// asNobody lets a script call lasolve as another user.
const asNobody = `
	cp "$(command -v lasolve)" .; chmod a+rx . ..; chmod a+r *.cnf
	nobody() { setpriv --reuid 65534 --regid 65534 --clear-groups ./lasolve "$@"; }`

func TestOutputsOnUnusualFileSystems(t *testing.T) {
	runScripts(t, map[string]string{
		"another user's file": asNobody + `
			mkdir -m 1777 shared; mkdir -m 755 closed; mkdir -m 777 open
			for d in shared closed open; do
				echo old >$d/p; chmod 666 $d/p
				TMPDIR=shared exits 20 nobody -proof $d/p u.cnf; proves u.cnf $d/p; [ $(stat -c %u $d/p) = 0 ]
			done
			no_drafts; echo old | tee open/q >shared/q; chmod 644 */q
			refused "permission denied" nobody -proof open/q u.cnf
			refused "permission denied" nobody -proof shared/q u.cnf; has shared/q old
			chown 65534 open/q; exits 20 lasolve -proof open/q u.cnf; [ $(stat -c %u open/q) = 65534 ]`,
		"a mounted file": `
			echo old | tee p >source
			exits 20 unshare -rm sh -c 'mount --bind source p && exec lasolve -proof p u.cnf'
			proves u.cnf source; no_drafts`,
		"a full disk": `
			mkdir d
			full() { unshare -rm sh -c 'mount -t tmpfs -o size=8k none d; echo old >d/f; echo >d/rest; "$@"; code=$?; cat d/f >after; ls d >left; exit $code' sh "$@"; }
			intact() { has err "no space left"; has after old; [ $(wc -l <left) = 2 ]; }
			exits 10 full lasolve -stats d/f s.cnf; has out "v "; has err "no space left"; [ "$(cat left)" = rest ]
			exits 1 full lasolve check u.cnf u.drat -lrat d/f; has out "s VERIFIED"; intact
			exits 1 full lasolve -proof d/f u.cnf; has err "is unsatisfiable"; intact
			exits 1 full lasolve simplify -o g.cnf -map d/f u.cnf; intact; [ ! -e g.cnf ]
			TMPDIR=d exits 20 full lasolve -check search.cnf`,
		"a power cut": `
			exits 0 strace -f -o trace -e trace=fsync,rename,renameat,renameat2 lasolve generate -o f.cnf queens 4
			[ "$(grep -oE '(fsync|rename)\w*\(' trace | cut -c1-5 | xargs)" = "fsync renam fsync" ]`,
		"NFS grants no lease": `
			lasolve generate -o f.cnf queens 4; before=$(stat -c %i f.cnf)
			exits 0 strace -f -o trace -P "$PWD/f.cnf" -e trace=fcntl -e inject=fcntl:error=EAGAIN lasolve generate -o f.cnf queens 5
			grep -q 'F_SETLEASE.*INJECTED' trace; has f.cnf "p cnf 25 "; [ $(stat -c %i f.cnf) != $before ]`,
		"there are no locks": `
			for errno in 524 ENOLCK ENOSYS EINVAL; do
				unlocked() { strace -f -o trace -e trace=flock -e inject=flock:error=$errno lasolve "$@"; }
				exits 20 unlocked -checkpoint saved search.cnf; has trace INJECTED
				exits 0 unlocked experiment -out $errno -solver 'a=lasolve -np 1 {}' u.cnf; has trace INJECTED
			done`,
		"a stale lock": `
			mkdir saved o; exec 3>saved/lasolve.lock 4>o/runs.jsonl; flock 3; flock 4
			refused "stale lock: remove saved/lasolve.lock" lasolve -checkpoint saved u.cnf
			rm saved/lasolve.lock; exits 20 lasolve -checkpoint saved u.cnf
			refused "stale lock" lasolve experiment -out o -solver 'a=lasolve -np 1 {}' u.cnf; has err o/runs.jsonl
			cp o/runs.jsonl copy; mv copy o/runs.jsonl; exits 0 lasolve experiment -out o -solver 'a=lasolve -np 1 {}' u.cnf`,
	})
}

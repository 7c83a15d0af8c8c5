package e2e

import "testing"

// In these scripts, a wait that nothing ends fails by the test's own time limit.

func TestALimitOrASignalEndsEveryWait(t *testing.T) {
	// A pipe that is open and full has a reader who has stalled.
	const stalled = `
		mkfifo full; exec 9<>full; dd if=/dev/zero of=full oflag=nonblock bs=4096 2>/dev/null || true`
	runScripts(t, map[string]string{
		"the answer comes before a pipe": stalled + `
			mkfifo ff
			for pipe in ff full; do for flag in -stats -report; do
				: >out; lasolve $flag $pipe u.cnf >out 2>err &
				await grep -q "s UNSATISFIABLE" out; kill $!; ended 20 $!; has err "cannot write $pipe"
			done; done
			: >out; lasolve -proof ff s.cnf >out 2>err &
			await grep -q "s SATISFIABLE" out; cat ff; ended 10 $!
			: >out; lasolve -stats ff u.cnf >out 2>err &
			await grep -q "s UNSATISFIABLE" out; has ff UNSAT; ended 20 $!`,
		"a time limit": stalled + `
			mkfifo ff
			for pipe in ff full; do
				exits 0 lasolve -timeout 0.2 -stats $pipe hard.cnf; has out "s UNKNOWN"; has err "time limit"
				exits 0 lasolve -timeout 0.2 -proof $pipe u.cnf; has out "time limit"
			done`,
		"the verdict comes before a pipe": stalled + `
			mkfifo ff
			for pipe in ff full; do for flag in -lrat -core; do
				: >out; lasolve check u.cnf u.drat $flag $pipe >out 2>err &
				await grep -q "s VERIFIED" out; kill $!; ended 1 $!; has err signal; lacks out NOT
			done; done`,
		"the tools' outputs": stalled + `
			mkfifo ff in
			for pipe in ff full -; do for command in cube simplify; do
				env --default-signal=HUP lasolve $command -o $pipe in >full 2>err &
				cat u.cnf >in; sleep 0.1; kill -HUP $!; ended 1 $!; has err signal
			done; done`,
		"inputs": `
			mkfifo ff; lasolve simplify -map m s.cnf >g.cnf
			stop() { "$@" >out 2>err & exec 3>ff; kill -USR1 $!; }
			for command in "cube -o x" "simplify -o x" "check u.cnf -lrat x" "extend -map m"; do
				stop lasolve $command ff; ended $([[ $command = check* ]] && echo 2 || echo 1) $!; has err signal; exec 3>&-; [ ! -e x ]
			done
			stop lasolve experiment -out o -solver 'a=true {}' u.cnf -expect ff; ended 1 $!; has err signal; exec 3>&-
			stop incarnation -join 127.0.0.1:0 -token-file ff; ended 0 $!; exec 3>&-
			exits 0 lasolve estimate -timeout 0.1 ff
			for flags in "-cubes-file ff" "-hostfile ff" "-listen 127.0.0.1:0 -token-file ff" "-nats 127.0.0.1:0 -nats-creds ff"; do
				exits 0 lasolve -timeout 0.1 $flags u.cnf; has out "time limit"
			done; no_drafts`,
		"standard output and standard error": stalled + `
			exits 1 sh -c 'lasolve -timeout 0.5 -stats s hard.cnf >full'; has err "reader has stalled"; has s UNKNOWN
			exits 1 sh -c 'lasolve -timeout 0.5 -all s.cnf >full 2>&1'
			exits 1 sh -c 'lasolve estimate -timeout 0.1 hard.cnf >full'
			exits 0 sh -c 'echo 1 0 | lasolve -timeout 0.5 - 2>full'; has out "s UNKNOWN"`,
	})
}

func TestSignalsThatSayTimeIsUp(t *testing.T) {
	scripts := map[string]string{
		"nohup": `
			nohup lasolve -np 1 hard.cnf >out 2>err &
			await searching $!; kill -HUP $! $(children $!); sleep 1.5; kill -TERM $!
			ended 0 $!; has out "signal (terminated)"; lacks err lost`,
		"a joiner": `
			lasolve -np 0 -listen 127.0.0.1:0 -token-file token hard.cnf >master 2>&1 &
			await grep -q "to join" master
			$(sed -n 's/^c to join, run: //p' master) -np 1 >out 2>err &
			await searching $!; kill -USR2 $!; ended 0 $!; has err signal
			exits 0 bash -c "ulimit -t 1; exec $(sed -n 's/^c to join, run: //p' master) -np 1"; has err "CPU time limit"`,
		"cube": `
			lasolve cube -split-depth 60 -o f.icnf hard.cnf >out 2>err &
			busy() { [ "$(cut -d' ' -f14 /proc/$1/stat)" -ge 10 ]; }
			await busy $!; kill -INT $!; ended 1 $!; [ ! -e f.icnf ]; no_drafts`,
		"an experiment": `
			lasolve experiment -out o -solver "a=sh -c 'touch began; sleep 600' {}" u.cnf >out 2>err &
			await test -e began; kill -ALRM $!; ended 1 $!; has err "carries on"; [ -s o/report.html ]`,
	}
	for signal, reason := range map[string]string{
		"HUP": "hangup", "XCPU": "CPU time limit", "ALRM": "alarm clock", "VTALRM": "virtual timer", "USR1": "user defined", "USR2": "user defined",
	} {
		scripts[signal] = `
			env --default-signal=HUP lasolve -np 1 -checkpoint saved -proof p -stats s hard.cnf >out 2>err &
			await searching $!; kill -` + signal + ` $! $(children $!)
			ended 0 $!; has out "s UNKNOWN"; has out "` + reason + `"; has out "saved the checkpoint"; has s UNKNOWN
			lacks err lost; no_drafts`
	}
	runScripts(t, scripts)
}

func TestLimitsOfTheProcess(t *testing.T) {
	runScripts(t, map[string]string{
		"CPU time": `
			for limit in -t -St; do
				exits 0 bash -c "ulimit $limit 1; exec lasolve -np 2 -proof p hard.cnf"
				has out "CPU time limit"; has out "s UNKNOWN"; lacks err lost; no_drafts
			done`,
		"the CPU time of the master and the tools": `
			exits 0 bash -c 'yes "c endless" | { ulimit -t 1; exec lasolve -; }'; has out "CPU time limit"
			exits 1 bash -c 'ulimit -t 1; exec lasolve cube -split-depth 60 -o x hard.cnf'; has err "CPU time limit"; no_drafts`,
		"file size": `
			lasolve generate -o q.cnf queens 20
			limited() { (ulimit -f 16; exec lasolve "$@") | tail -n 40; return ${PIPESTATUS[0]}; }
			exits 10 limited q.cnf; exits 20 limited -check search.cnf
			exits 1 limited generate -o g.cnf queens 20; has err "cannot write g.cnf: file too large"; [ ! -e g.cnf ]; no_drafts`,
		"a reader that leaves": `
			lasolve -proof p.drat -stats s hard.cnf 2>err | head -2 >out; [ ${PIPESTATUS[0]} = 141 -a ! -s err -a ! -e p.drat ]
			has s "standard output is closed"
			lasolve simplify -map m hard.cnf 2>err | true; lasolve cube -split-depth 60 hard.cnf 2>err | head -1 >out; [ ! -s err ]; no_drafts`,
		"SIGKILL": `
			lasolve -np 1 -proof p.drat hard.cnf >out 2>err &
			await searching $!; ls -l /proc/$!/fd >open; kill -KILL $!; ended 137 $!; [ ! -e p.drat ]
			# Some file systems have no files without a name.
			grep -q '\.part$' open || no_drafts`,
	})
}

func TestARespawnRunsTheSameBuild(t *testing.T) {
	const respawn = `
		respawn() { kill -KILL $(children $1); sleep 0.1; await searching $1; }
		await searching $!; rm copy; respawn $!
		printf '#!/bin/sh\nexit 3\n' >copy; chmod +x copy; respawn $!
		kill $!; ended 0 $!; [ $(grep -c "another takes its place" err) = 2 ]`
	runScripts(t, map[string]string{
		"its own":      `cp "$(command -v lasolve)" copy; ./copy -np 1 hard.cnf >out 2>err &` + respawn,
		"-incarnation": `cp "$(command -v incarnation)" copy; lasolve -incarnation ./copy -np 1 hard.cnf >out 2>err &` + respawn,
	})
}

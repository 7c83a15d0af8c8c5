PREFIX ?= /usr/local
# Some shells leave the tilde in PREFIX=~/.local.
override PREFIX := $(patsubst ~/%,$(HOME)/%,$(PREFIX))
# Profile-guided optimisation of the programs: auto or off.
PGO ?= auto

# For `make dist`.
PLATFORMS ?= linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64
DIST ?= dist

# For `make bench`: the formulas, the limit, and more arguments of `lasolve experiment`.
FILES ?= bench-results/formulas
TIMEOUT ?= 30s
OUT ?= bench-results/latest
ARGS ?=

# Each other set of flags would compile everything again, so all targets share this one.
export CGO_ENABLED := 0
export GOFLAGS := $(filter-out -trimpath -pgo=%,$(shell go env GOFLAGS)) -trimpath -pgo=off

PROGRAMS := lasolve incarnation
REVISION = $(shell test -e .git && git describe --always --dirty --exclude '*')
STAMP = -X github.com/lasolve/lasolve/internal/command/cli.revision=$(REVISION)
RELEASE = $(shell sed -n 's/^const Release = "\(.*\)"/\1/p' internal/version/version.go)
SHARE = $(DESTDIR)$(PREFIX)/share
GOLANGCI_LINT := github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v2.15.0
NFPM := github.com/goreleaser/nfpm/v2/cmd/nfpm@v2.48.0
SUDO := $(if $(filter 0,$(shell id -u)),,sudo)
APT_INSTALL = $(SUDO) apt-get update && $(SUDO) env DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends

# The bindings are the only code that takes cgo, and so a C compiler.
BIND = CGO_ENABLED=1 go build -pgo=$(if $(filter auto,$(PGO)),cmd/lasolve/default.pgo,$(PGO))
ifeq ($(shell go env GOOS),darwin)
SHARED := libipasirlasolve.dylib
archive = $(BIND) -buildmode=c-archive -o $(1) $(2)
shared = $(CC) -shared -o $(1) -Wl,-install_name,@rpath/$(notdir $(1)),-force_load,$(2)
else
SHARED := libipasirlasolve.so
# The first solver starts Go's runtime, in place of a constructor. bindings/internal/host/start.c says why.
archive = $(BIND) -buildmode=c-archive -o $(1) $(2) && objcopy --remove-section .init_array --remove-section .rela.init_array \
	--redefine-sym _rt0_$(shell go env GOARCH)_linux_lib=lasolve_start_runtime --globalize-symbol lasolve_start_runtime $(1)
shared = $(CC) -shared -o $(1) -Wl,-soname,$(notdir $(1)),-z,nodelete,-Bsymbolic,--version-script,bindings/exports.map,--whole-archive $(2) -Wl,--no-whole-archive -lpthread
endif
CLIENT_TOOLS := $(CURDIR)/.tools/clients

# Vet is part of lint. The end-to-end tests build the programs, which Go's cache of results cannot see.
TEST := go test -vet=off -count=1
# The packages with files under the given tags, and the tests in those files.
tagged = $(call tests-in,$(shell grep -rlE '^//go:build .*($(1))' --include '*_test.go' --exclude-dir .tools .))
tests-in = $(sort $(dir $(1))) -run '^($(shell sed -n 's/^func \(Test[A-Za-z0-9_]*\).*/\1/p' $(1) | paste -s -d '|' -))$$'
AS_ROOT = $(if $(SUDO),-exec "sudo -E env 'PATH=$$PATH'")

.PHONY: build example install uninstall lib install-lib uninstall-lib wheel dist clean bench pgo download compile lint fuzz
.PHONY: test test-all test-unchecked test-neon neon-tools test-race test-with-tools test-packages test-system test-lan test-chaos test-clients simulate test-tools race-tools system-tools lan-tools client-tools

build:
	go build -pgo=$(PGO) -ldflags '$(STAMP)' -o bin/ ./cmd/...

example: build
	bin/lasolve generate queens 8 | bin/lasolve -; test $$? -eq 10

install: build
	install -d "$(DESTDIR)$(PREFIX)/bin" "$(SHARE)/man/man1" "$(SHARE)/doc/lasolve/docs" \
		"$(SHARE)/bash-completion/completions" "$(SHARE)/zsh/site-functions" "$(SHARE)/fish/vendor_completions.d"
	install $(PROGRAMS:%=bin/%) "$(DESTDIR)$(PREFIX)/bin"
	set -e; umask 022; for p in $(PROGRAMS); do \
		bin/$$p -man > "$(SHARE)/man/man1/$$p.1"; \
		bin/$$p -completion bash > "$(SHARE)/bash-completion/completions/$$p"; \
		bin/$$p -completion zsh > "$(SHARE)/zsh/site-functions/_$$p"; \
		bin/$$p -completion fish > "$(SHARE)/fish/vendor_completions.d/$$p.fish"; done
	install -m 644 README.md CHANGELOG.md LICENSE $(wildcard contrib/*) "$(SHARE)/doc/lasolve"
	install -m 644 $(wildcard docs/*.*) "$(SHARE)/doc/lasolve/docs"

uninstall:
	for p in $(PROGRAMS); do rm -f "$(DESTDIR)$(PREFIX)/bin/$$p" "$(SHARE)/man/man1/$$p.1" \
		"$(SHARE)/bash-completion/completions/$$p" "$(SHARE)/zsh/site-functions/_$$p" "$(SHARE)/fish/vendor_completions.d/$$p.fish"; done
	rm -rf "$(SHARE)/doc/lasolve"

# Go writes a header of its own beside the archive, which programs have no use for.
lib:
	mkdir -p lib
	$(call archive,lib/libipasirlasolve.a,./bindings/ipasir)
	$(call shared,lib/$(SHARED),lib/libipasirlasolve.a)
	rm lib/libipasirlasolve.h
	cp bindings/ipasir/ipasir.h lib/
	$(call pkg-config-file,,) > lib/ipasirlasolve.pc

# The folders of the libraries and of the header are given from that of the file, so all can be moved together.
pkg-config-file = sed -e 's|@VERSION@|$(RELEASE)|' -e 's|@LIB@|$(1)|' -e 's|@INCLUDE@|$(2)|' bindings/ipasir/ipasirlasolve.pc.in

install-lib: lib
	install -d "$(DESTDIR)$(PREFIX)/include" "$(DESTDIR)$(PREFIX)/lib/pkgconfig"
	install -m 644 lib/ipasir.h "$(DESTDIR)$(PREFIX)/include"
	install -m 644 lib/libipasirlasolve.a lib/$(SHARED) "$(DESTDIR)$(PREFIX)/lib"
	umask 022; $(call pkg-config-file,/..,/../../include) > "$(DESTDIR)$(PREFIX)/lib/pkgconfig/ipasirlasolve.pc"

uninstall-lib:
	cd "$(DESTDIR)$(PREFIX)" && rm -f include/ipasir.h lib/libipasirlasolve.a lib/$(SHARED) lib/pkgconfig/ipasirlasolve.pc

# Starts a recipe that packs. With the commit's time on every file, a commit always gives the same packages.
stage = set -e; mkdir -p "$(DIST)"; out=$$(cd "$(DIST)" && pwd); umask 022; \
	export SOURCE_DATE_EPOCH=$${SOURCE_DATE_EPOCH:-$$(test -e .git && git log -1 --format=%ct)}; \
	stage=$$(mktemp -d); trap 'rm -rf "$$stage"' EXIT; dist=$$stage/dist; go build -o "$$dist" ./internal/tools/dist

wheel:
	$(stage); package=$$stage/wheel/lasolve; licences=$$stage/wheel/lasolve-$(RELEASE).dist-info/licenses; mkdir -p "$$package" "$$licences"; \
	$(call archive,$$stage/liblasolve.a,./bindings/python/native) || exit; \
	$(call shared,$$package/liblasolve.so,$$stage/liblasolve.a) -s; \
	install -m 644 bindings/python/lasolve/*.py bindings/python/lasolve/py.typed "$$package"; \
	install -m 644 LICENSE "$$licences"; "$$dist" notices . > "$$licences/THIRD-PARTY-NOTICES"; \
	"$$dist" wheel "$$out" "$$stage/wheel"

dist:
	$(stage); $(MAKE) install DESTDIR="$$stage" PREFIX=; mkdir "$$stage/packages"; \
	for p in $(PLATFORMS); do \
		os=$${p%/*} arch=$${p#*/}; name=lasolve-$(RELEASE)-$$os-$$arch; tree=$$stage/$$p/$$name; \
		GOOS=$$os GOARCH=$$arch go build -pgo=$(PGO) -ldflags '-s -w $(STAMP)' -o "$$tree/bin/" ./cmd/...; \
		cp -R "$$stage/share" "$$tree"; \
		GOOS=$$os GOARCH=$$arch "$$dist" notices ./cmd/... > "$$tree/share/doc/lasolve/THIRD-PARTY-NOTICES"; \
		"$$dist" archive "$$stage/packages/$$name.$$(test $$os = windows && echo zip || echo tar.gz)" "$$stage/$$p"; \
		test $$os != linux || VERSION=$(RELEASE) ARCH=$$arch go -C "$$tree" run $(NFPM) package \
			--config "$(CURDIR)/internal/tools/dist/nfpm.yaml" --packager deb --target "$$stage/packages"; \
	done; \
	cp "$$stage"/packages/* "$$out"; "$$dist" sums "$$stage"/packages/* > "$$out/SHA256SUMS"

clean:
	rm -rf bin lib dist .tools

# The tag turns bounds checks and invariants on. The end-to-end tests run the real build.
test:
	$(TEST) -tags checked ./...

test-all: test test-unchecked test-race test-with-tools test-packages test-clients

# The engine as it is shipped, with its assembly.
test-unchecked:
	$(TEST) ./engine ./engine/internal/...

test-neon: neon-tools
	GOARCH=arm64 $(TEST) -exec qemu-aarch64 ./engine/internal/circuit/kernel

# The library is the only place where incarnations share memory. The race detector needs cgo.
test-race: race-tools
	CGO_ENABLED=1 $(TEST) -race -tags checked . -seeds 60

test-with-tools: test-tools
	$(TEST) -tags checked,peers,browser $(call tagged,peers|browser)

# Other users, mounts and failing system calls, which take root.
test-system: system-tools
	$(TEST) -tags checked,system $(AS_ROOT) $(call tagged,system)

test-packages:
	$(TEST) -tags packages ./e2e/packages

# Lean, a C program and the wheel, each as its users would call it.
test-clients: client-tools
	cd bindings/python && "$(CLIENT_TOOLS)/bin/ruff" check --no-cache && "$(CLIENT_TOOLS)/bin/ruff" format --no-cache --check \
		&& "$(CLIENT_TOOLS)/bin/mypy" --cache-dir="$(CLIENT_TOOLS)/mypy-cache" lasolve
	CLIENT_TOOLS="$(CLIENT_TOOLS)" $(TEST) -tags clients ./e2e/clients

# Hosts are network namespaces, which takes root.
test-lan: lan-tools
	$(TEST) -tags lan $(AS_ROOT) ./e2e/lan

# 200 real runs under random SIGKILL and SIGSTOP.
test-chaos:
	$(TEST) -timeout 30m -parallel 25 -run TestRandomSignals ./e2e -runs 200

# Seeded schedules of faults in virtual time, on all cores. A failure names its -first-seed.
SCHEDULES ?= 100000
simulate:
	$(TEST) -v -timeout 2h -run '^TestFaultSchedules$$' ./internal/run -schedules $(SCHEDULES)

test-tools:
	command -v cadical && command -v chromium && command -v zsh && command -v fish && test -e /usr/share/bash-completion/bash_completion \
		|| { $(APT_INSTALL) cadical chromium zsh fish bash-completion; }

neon-tools:
	command -v qemu-aarch64 || { $(APT_INSTALL) qemu-user; }

system-tools:
	command -v strace || { $(APT_INSTALL) strace; }

race-tools:
	command -v gcc || { $(APT_INSTALL) gcc libc6-dev; }

lan-tools:
	command -v ip && command -v ssh && command -v mpirun && test -x /usr/sbin/sshd || { $(APT_INSTALL) iproute2 openssh-client openssh-server openmpi-bin; }
	command -v sbatch && test -x /usr/sbin/slurmctld && test -x /usr/sbin/slurmd && test -x /usr/sbin/munged || { $(APT_INSTALL) slurmctld slurmd slurm-client munge; }

client-tools: race-tools
	command -v pkg-config && command -v g++ || { $(APT_INSTALL) pkgconf g++; }
	test -e "$(CLIENT_TOOLS)/complete" || { \
		command -v micromamba || { echo "make test-clients installs Lean and Python with micromamba, which is not on the PATH"; exit 1; }; \
		micromamba create --yes --quiet --prefix "$(CLIENT_TOOLS)" --override-channels --channel conda-forge lean4=4.33 'python>=3.10' pip numpy ruff mypy \
		&& touch "$(CLIENT_TOOLS)/complete"; }

fuzz:
	for package in $$(go list ./...); do for target in $$(go test -list '^Fuzz' $$package | grep '^Fuzz'); do \
		go test -run '^$$' -fuzz "^$$target$$" -fuzztime 30s $$package || exit 1; done; done

# These two let .ci/run fetch the linter's modules while it compiles.
download:
	test -x .tools/golangci-lint || go install -n $(GOLANGCI_LINT) 2> /dev/null || true

compile:
	go build ./...

.tools/golangci-lint:
	GOBIN="$(CURDIR)/.tools" go install -ldflags '-s -w' $(GOLANGCI_LINT)

# The second run reads the files that take the place of others under a tag, and the third those that need cgo.
lint: .tools/golangci-lint
	.tools/golangci-lint run ./...
	.tools/golangci-lint run --build-tags checked,purego ./engine/internal/raw ./engine/internal/cdcl ./engine/internal/circuit/kernel
	CGO_ENABLED=1 .tools/golangci-lint run ./bindings/...

bench-results/formulas: | build
	mkdir -p $@
	bin/lasolve generate -o $@/multiplier-7.cnf multiplier 7
	bin/lasolve generate -o $@/waerden-3-11-114.cnf waerden 3 11 114
	bin/lasolve generate -o $@/circuit-20000.cnf circuit 20000
	bin/lasolve generate -o $@/random-3-280.cnf random 3 280 1193
	bin/lasolve generate -o $@/random-5-70.cnf random 5 70 1480

bench: build bench-results/formulas
	command -v cadical || $(MAKE) test-tools
	bin/lasolve experiment -timeout $(TIMEOUT) -out $(OUT) -solver 'cadical=cadical -q {}' -solver 'lasolve=bin/lasolve {}' $(ARGS) $(FILES)

# Profiles the incarnations on FILES, for the compiler to optimise by.
pgo: build bench-results/formulas
	profiles=$$(mktemp -d) && for f in $(FILES)/*; do for flag in -strategy=auto -enumerate=false -strategy=cube -check; do \
		LASOLVE_PROFILE=$$profiles bin/lasolve -quiet -no-model -timeout 2s $$flag "$$f"; done; done; \
	go tool pprof -symbolize=none -proto bin/lasolve $$profiles/* > cmd/lasolve/default.pgo && cp cmd/lasolve/default.pgo cmd/incarnation/ && rm -r $$profiles

# The .deb. `make dist` runs nfpm in a folder that is laid out as `make install` leaves it.
name: lasolve
version: ${VERSION}
version_schema: none
arch: ${ARCH}
maintainer: The lasolve authors
section: math
priority: optional
suggests: [openssh-client]
description: |
  parallel SAT solver
  Solves DIMACS formulas on all cores of one machine or of many, and writes
  and checks DRAT proofs.
contents:
  - {src: bin/*, dst: /usr/bin/}
  - {src: share/man/man1/*, dst: /usr/share/man/man1/}
  - {src: share/bash-completion/completions/*, dst: /usr/share/bash-completion/completions/}
  - {src: share/zsh/site-functions/*, dst: /usr/share/zsh/vendor-completions/}
  - {src: share/fish/vendor_completions.d/*, dst: /usr/share/fish/vendor_completions.d/}
  - {src: share/doc/lasolve, dst: /usr/share/doc/lasolve, type: tree}
  - {src: share/doc/lasolve/LICENSE, dst: /usr/share/doc/lasolve/copyright}

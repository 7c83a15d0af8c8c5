version: "2"
run:
  build-tags: [browser, clients, lan, packages, peers, system]
linters:
  default: standard
  enable: [depguard, forbidigo, misspell, revive, unconvert, unparam, nolintlint]
  exclusions:
    presets: [std-error-handling]
    rules:
      - {linters: [forbidigo], path-except: ^(internal/run|internal/ask|transport/protocol)/}
      # These functions have the names that C sees.
      - {linters: [revive], path: ^bindings/, text: var-naming}
      - {linters: [forbidigo], path: _test\.go$}
  settings:
    forbidigo:
      analyze-types: true
      forbid:
        - {pattern: ^time\.(Now|Since|Until|Sleep|After|AfterFunc|Tick|NewTicker|NewTimer)$, msg: a run is told the time by its driver}
        - {pattern: ^context\.With(Timeout|Deadline), msg: a run is told the time by its driver}
    staticcheck:
      dot-import-whitelist: [github.com/lasolve/lasolve/internal/run]
    # Imports point one way: cmd, command, drive, transport or run, transport/protocol, tree and engine, engine/cnf. Tests may look upwards.
    depguard:
      rules:
        run:
          files: ["${base-path}/internal/run/**", "${base-path}/internal/ask/**", "${base-path}/transport/protocol/**", "!$test"]
          list-mode: lax
          allow:
            - github.com/lasolve/lasolve/engine
            - github.com/lasolve/lasolve/tree
            - github.com/lasolve/lasolve/transport/protocol
            - github.com/lasolve/lasolve/internal/run
            - github.com/lasolve/lasolve/internal/ask
          deny:
            - {pkg: github.com/lasolve/lasolve, desc: a run lies below its drivers and the command}
            - {pkg: net, desc: a run opens no socket}
            - {pkg: os, desc: a run touches no file or process}
            - {pkg: syscall, desc: a run touches no file or process}
        drive:
          files: ["${base-path}/internal/drive/**", "${base-path}/internal/system/**", "!$test"]
          deny:
            - {pkg: github.com/lasolve/lasolve/internal/command, desc: drivers lie below the command}
            - {pkg: github.com/lasolve/lasolve/internal/tools, desc: drivers lie below the tools}
        transport:
          files: ["${base-path}/transport/**", "!$test"]
          deny:
            - {pkg: github.com/lasolve/lasolve/internal, desc: transport lies below the drivers}
        tree:
          files: ["${base-path}/tree/**", "!$test"]
          list-mode: lax
          allow: [github.com/lasolve/lasolve/engine]
          deny:
            - {pkg: github.com/lasolve/lasolve/, desc: tree lies below internal and transport}
        engine:
          files: ["${base-path}/engine/**", "!$test"]
          list-mode: lax
          allow: [github.com/lasolve/lasolve/engine]
          deny:
            - {pkg: github.com/lasolve/lasolve/, desc: engine lies below the run}
        cnf:
          files: ["${base-path}/engine/cnf/**", "!$test"]
          list-mode: lax
          allow: [github.com/lasolve/lasolve/engine/internal/charset, github.com/lasolve/lasolve/engine/internal/compress]
          deny:
            - {pkg: github.com/lasolve/lasolve/, desc: engine/cnf lies below the rest of the engine}
        check:
          files: ["${base-path}/engine/proof/**", "!$test"]
          list-mode: lax
          allow: [github.com/lasolve/lasolve/engine/cnf, github.com/lasolve/lasolve/engine/literals, github.com/lasolve/lasolve/engine/proof,
            github.com/lasolve/lasolve/engine/internal/charset, github.com/lasolve/lasolve/engine/internal/compress, github.com/lasolve/lasolve/engine/internal/raw]
          deny:
            - {pkg: github.com/lasolve/lasolve/, desc: the checker shares no reasoning with the solver}
        nats:
          files: [$all, "!${base-path}/transport/**", "!$test"]
          deny:
            - {pkg: github.com/nats-io, desc: only transport imports NATS}
    revive:
      rules:
        - name: exported
        - name: package-comments
        - name: var-naming
        - name: receiver-naming
        - name: unused-parameter
formatters:
  enable: [gofmt]

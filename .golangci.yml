version: "2"
run:
  build-tags: [browser, lan, packages, peers]
linters:
  default: standard
  enable: [depguard, misspell, revive, unconvert, unparam, nolintlint]
  exclusions:
    presets: [std-error-handling]
  settings:
    # Imports point one way: cmd, internal, transport, tree and engine, engine/cnf. Tests may look upwards.
    depguard:
      rules:
        transport:
          files: ["${base-path}/transport/**", "!$test"]
          deny:
            - {pkg: github.com/lasolve/lasolve/internal, desc: transport lies below internal}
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
            - {pkg: github.com/lasolve/lasolve/, desc: engine imports only itself}
        cnf:
          files: ["${base-path}/engine/cnf/**", "!$test"]
          list-mode: lax
          allow: [github.com/lasolve/lasolve/engine/internal/charset, github.com/lasolve/lasolve/engine/internal/compress]
          deny:
            - {pkg: github.com/lasolve/lasolve/, desc: engine/cnf lies below the rest of the engine}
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

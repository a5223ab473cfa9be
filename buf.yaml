version: v2
modules:
  - path: proto/src/main/proto
  - path: server/src/main/proto
  - path: tools/bench/src/main/proto
    lint:
      use:
        - STANDARD
        - COMMENTS
      # These names are etcd's, and are part of its wire protocol.
      except:
        - PACKAGE_VERSION_SUFFIX
        - SERVICE_SUFFIX
  # Unpacked by the build, so that imports resolve offline.
  - path: proto/target/imports
    lint:
      ignore:
        - proto/target/imports
lint:
  use:
    - STANDARD
    - COMMENTS

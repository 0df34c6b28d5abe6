version: v2
modules:
  - path: protos
  # `make stubs` and `make lint` copy these from the package googleapis-common-protos.
  - path: build/googleapis
lint:
  use:
    - STANDARD
    - COMMENTS
  except:
    # Google's AIPs have a method return the resource itself.
    - RPC_REQUEST_RESPONSE_UNIQUE
    - RPC_REQUEST_STANDARD_NAME
    - RPC_RESPONSE_STANDARD_NAME
breaking:
  use:
    - FILE

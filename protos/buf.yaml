version: v2
lint:
  use:
    - STANDARD
    - COMMENTS
  except:
    # The five problems share one request and one event, so that a client or a worker is written once for all.
    - RPC_REQUEST_RESPONSE_UNIQUE
    - RPC_REQUEST_STANDARD_NAME
    - RPC_RESPONSE_STANDARD_NAME
breaking:
  use:
    - FILE

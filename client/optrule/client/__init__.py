"""The clients of the service. Each call is written once, as a coroutine; `Client` drives it."""

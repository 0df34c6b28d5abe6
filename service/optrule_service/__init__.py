"""The optrule service: engine, store, jobs, RPC layer, reports and command line."""

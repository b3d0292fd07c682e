"""Our FPGA design, and the host's side of it. Only `gateware` and `build` need Amaranth."""

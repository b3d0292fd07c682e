"""The machine in Amaranth, in the paper's modules. `core` wires them up; `top` adds the pins."""

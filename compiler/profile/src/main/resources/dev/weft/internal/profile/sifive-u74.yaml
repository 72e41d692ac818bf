# The generic profile has this core's timings, after LLVM 19's model, which also completes results in order.
# Memory figures are typical, not measured.
version: 1
name: sifive-u74
description: SiFive U74
extends: riscv64
core:
  in-order-completion: true
memory:
  caches:
    - {size-kib: 32, latency: 3}
    - {size-kib: 2048, latency: 25}

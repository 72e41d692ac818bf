# The generic profile has this core's timings, after LLVM 19's model. Memory figures are typical, not measured.
version: 1
name: neoverse-n1
description: Arm Neoverse N1
extends: aarch64
extensions: [crc, dotprod, fp16, lse, rcpc, rdm]
memory:
  line-bytes: 64
  caches:
    - {size-kib: 64, latency: 4}
    - {size-kib: 1024, latency: 11}
  latency: 300
  simultaneous-prefetches: 16
  hardware-prefetcher: {forward: true, backward: true, max-stride-bytes: 2048, streams: 16}

# No one core: the Neoverse N1's timings stand for a modest out-of-order one.
version: 1
name: aarch64
description: Any Armv8-A processor
architecture: aarch64
vector-bits: 128
core:
  issue-width: 3
  in-order: false
  reorder-window: 128
  mispredict-penalty: 11
units: {simple: 2, multi-cycle: 1, branch: 1, load-store: 2, vector-0: 1, vector-1: 1}
groups:
  integer: [simple, multi-cycle]
  vector: [vector-0, vector-1]
instructions:
  int-alu: {latency: 1, uses: {integer: 1}}
  int-move: {latency: 1, uses: {integer: 1}}
  int-shift: {latency: 1, uses: {integer: 1}}
  int-alu-shifted: {latency: 1, uses: {integer: 1}}
  int-select: {latency: 1, uses: {integer: 1}}
  int-bit-count: {latency: 1, uses: {integer: 1}}
  int-multiply-32: {latency: 2, uses: {multi-cycle: 1}}
  int-multiply-64: {latency: 4, uses: {multi-cycle: 3}}
  int-multiply-high: {latency: 5, uses: {multi-cycle: 3}}
  int-divide-32: {latency: 12, uses: {multi-cycle: 5}}
  int-divide-64: {latency: 20, uses: {multi-cycle: 5}}
  load: {latency: 4, uses: {load-store: 1}}
  load-narrow: {latency: 4, uses: {load-store: 1}}
  load-pair: {latency: 4, uses: {load-store: 2}, slots: 2}
  store: {latency: 1, uses: {load-store: 1}}
  store-pair: {latency: 1, uses: {load-store: 1}, slots: 2}
  prefetch: {latency: 4, uses: {load-store: 1}}
  atomic: {latency: 12, uses: {load-store: 6}}
  branch: {latency: 1, uses: {branch: 1}}
  jump: {latency: 1, uses: {branch: 1}}
  call: {latency: 1, uses: {branch: 1}}
  float-load: {latency: 5, uses: {load-store: 1}}
  float-store: {latency: 2, uses: {load-store: 1, vector: 1}}
  float-move: {latency: 2, uses: {vector: 1}}
  float-add-32: {latency: 2, uses: {vector: 1}}
  float-add-64: {latency: 2, uses: {vector: 1}}
  float-multiply-32: {latency: 3, uses: {vector: 1}}
  float-multiply-64: {latency: 3, uses: {vector: 1}}
  float-fma-32: {latency: 4, uses: {vector: 1}}
  float-fma-64: {latency: 4, uses: {vector: 1}}
  float-divide-32: {latency: 10, uses: {vector-0: 7}}
  float-divide-64: {latency: 15, uses: {vector-0: 7}}
  float-sqrt-32: {latency: 10, uses: {vector-0: 7}}
  float-sqrt-64: {latency: 17, uses: {vector-0: 7}}
  float-compare: {latency: 2, uses: {vector-0: 1}}
  float-select: {latency: 2, uses: {vector: 1}}
  float-convert: {latency: 4, uses: {vector-0: 1}}
  transfer: {latency: 3, uses: {multi-cycle: 1}}
  vector-load: {latency: 5, uses: {load-store: 1}}
  vector-store: {latency: 2, uses: {load-store: 1, vector: 1}}
  vector-move: {latency: 2, uses: {vector: 1}}
  vector-alu: {latency: 2, uses: {vector: 1}}
  vector-shift: {latency: 2, uses: {vector-1: 1}}
  vector-multiply: {latency: 5, uses: {vector-0: 2}}
  vector-shuffle: {latency: 2, uses: {vector: 1}}
  vector-reduce: {latency: 3, uses: {vector-1: 1}}
  vector-float-add: {latency: 2, uses: {vector: 1}}
  vector-float-multiply: {latency: 3, uses: {vector: 1}}
  vector-float-fma: {latency: 4, uses: {vector: 1}}
  vector-float-divide: {latency: 10, uses: {vector-0: 7}}
  vector-convert: {latency: 4, uses: {vector-0: 2}}
memory:
  line-bytes: 64
  caches:
    - {size-kib: 32, latency: 4}
    - {size-kib: 512, latency: 12}
  latency: 250
  simultaneous-prefetches: 8
  hardware-prefetcher: {forward: true, backward: true, max-stride-bytes: 256, streams: 8}

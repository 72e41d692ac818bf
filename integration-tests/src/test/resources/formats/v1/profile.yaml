version: 1
name: stored
description: "SiFive U74"
architecture: riscv64
extensions: []
vector-bits: 0
core:
  issue-width: 2
  in-order: true
  in-order-completion: true
  reorder-window: 0
  mispredict-penalty: 5
units:
  divide: 1
  fp-divide: 1
  pipe-a: 1
  pipe-b: 1
groups:
  either-pipe: [pipe-a, pipe-b]
instructions:
  int-alu: {latency: 3, uses: {either-pipe: 1}}
  int-move: {latency: 3, uses: {either-pipe: 1}}
  int-shift: {latency: 3, uses: {either-pipe: 1}}
  int-alu-shifted: {latency: 3, uses: {pipe-b: 1}}
  int-select: {latency: 3, uses: {pipe-b: 1}}
  int-bit-count: {latency: 3, uses: {pipe-b: 1}}
  int-multiply-32: {latency: 3, uses: {pipe-b: 1}}
  int-multiply-64: {latency: 3, uses: {pipe-b: 1}}
  int-multiply-high: {latency: 3, uses: {pipe-b: 1}}
  int-divide-32: {latency: 34, uses: {divide: 33, pipe-b: 1}}
  int-divide-64: {latency: 66, uses: {divide: 65, pipe-b: 1}}
  load: {latency: 3, uses: {pipe-a: 1}}
  load-narrow: {latency: 3, uses: {pipe-a: 1}}
  load-pair: {latency: 4, uses: {pipe-a: 2}, slots: 2}
  store: {latency: 1, uses: {pipe-a: 1}}
  store-pair: {latency: 2, uses: {pipe-a: 2}, slots: 2}
  prefetch: {latency: 1, uses: {pipe-a: 1}}
  atomic: {latency: 3, uses: {pipe-a: 1}}
  branch: {latency: 3, uses: {pipe-b: 1}}
  jump: {latency: 3, uses: {pipe-b: 1}}
  call: {latency: 3, uses: {pipe-b: 1}}
  float-load: {latency: 2, uses: {pipe-a: 1}}
  float-store: {latency: 1, uses: {pipe-a: 1}}
  float-move: {latency: 3, uses: {pipe-b: 1}}
  float-add-32: {latency: 5, uses: {pipe-b: 1}}
  float-add-64: {latency: 7, uses: {pipe-b: 1}}
  float-multiply-32: {latency: 5, uses: {pipe-b: 1}}
  float-multiply-64: {latency: 7, uses: {pipe-b: 1}}
  float-fma-32: {latency: 5, uses: {pipe-b: 1}}
  float-fma-64: {latency: 7, uses: {pipe-b: 1}}
  float-divide-32: {latency: 27, uses: {fp-divide: 26, pipe-b: 1}}
  float-divide-64: {latency: 56, uses: {fp-divide: 55, pipe-b: 1}}
  float-sqrt-32: {latency: 27, uses: {fp-divide: 26, pipe-b: 1}}
  float-sqrt-64: {latency: 56, uses: {fp-divide: 55, pipe-b: 1}}
  float-compare: {latency: 3, uses: {pipe-b: 1}}
  float-select: {latency: 3, uses: {pipe-b: 1}}
  float-convert: {latency: 3, uses: {pipe-b: 1}}
  transfer: {latency: 3, uses: {pipe-b: 1}}
bypasses:
  - {from: [int-alu, int-move, int-shift, int-select, int-bit-count, int-alu-shifted, int-multiply-32, int-multiply-64, int-multiply-high, load, load-narrow], to: [int-alu, int-move, int-shift, int-select, int-bit-count, int-alu-shifted, branch, jump], latency: 1}
  - {from: [int-alu], to: [store], operand: stored-value, latency: 1}
  - {from: [int-alu], to: [int-select], operand: flags, latency: 2}
memory:
  line-bytes: 64
  caches: [{size-kib: 32, latency: 3}, {size-kib: 2048, latency: 25}]
  latency: 200
  simultaneous-prefetches: 4
  hardware-prefetcher: {forward: false, backward: false, max-stride-bytes: 0, streams: 0}
pipeline:
  cleanup: {mode: auto, jumps: 1, self-assignments: 1, build-in-place: 1, split-aggregates: 1, split-named-results: 1}
  inline: {mode: auto, max-growth: 4}
  inline-recursion: {mode: auto, max-instructions: 4}
  thread-jumps: {mode: auto, max-copied: 4}
  if-conversion: {mode: auto, max-cost: 4}
  tree-vectorize: {mode: auto, max-checks: 4, max-interleave: 4}
  unroll-loops: {mode: auto, max-factor: 4, max-instructions: 4}
  unroll-fully: {mode: auto, max-trips: 4, max-instructions: 4}
  unswitch-loops: {mode: auto, max-instructions: 4}
  check-wrap: {mode: auto}
  unroll-and-jam: {mode: auto}
  version-loops: {mode: auto, max-checks: 4}
  predicate-loops: {mode: auto}
  prefetch-loop-arrays: {mode: auto, min-instructions-per-access: 4, min-instructions-per-prefetch: 4}
  prefetch-indirect: {mode: auto, distance: 4, min-trips: 4}
  streaming-stores: {mode: auto}
  live-range-shrinkage: {mode: auto, steps: 4, block-factor: 4, region-limit: 4, min-leaves: 4}
  modulo-sched: {mode: auto, max-unroll: 4, max-instructions: 4, assumed-trips: 4, search-budget: 4}
  schedule-insns: {mode: auto}
  schedule-insns2: {mode: auto}

# No one core: most RV64 boards are in-order and dual-issue, so the SiFive U74's timings stand for them.
version: 1
name: riscv64
description: Any RV64GC processor
architecture: riscv64
core:
  issue-width: 2
  in-order: true
  mispredict-penalty: 5
units: {pipe-a: 1, pipe-b: 1, divide: 1, fp-divide: 1}
groups:
  either-pipe: [pipe-a, pipe-b]
instructions:
  int-alu: {latency: 3, uses: {either-pipe: 1}}
  int-move: {latency: 3, uses: {either-pipe: 1}}
  int-shift: {latency: 3, uses: {either-pipe: 1}}
  int-alu-shifted: {latency: 3, uses: {pipe-b: 1}}
  int-select: {latency: 3, uses: {pipe-b: 1}} # a short branch, over a move that is often skipped
  int-bit-count: {latency: 3, uses: {pipe-b: 1}}
  int-multiply-32: {latency: 3, uses: {pipe-b: 1}}
  int-multiply-64: {latency: 3, uses: {pipe-b: 1}}
  int-multiply-high: {latency: 3, uses: {pipe-b: 1}}
  int-divide-32: {latency: 34, uses: {pipe-b: 1, divide: 33}}
  int-divide-64: {latency: 66, uses: {pipe-b: 1, divide: 65}}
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
  float-divide-32: {latency: 27, uses: {pipe-b: 1, fp-divide: 26}}
  float-divide-64: {latency: 56, uses: {pipe-b: 1, fp-divide: 55}}
  float-sqrt-32: {latency: 27, uses: {pipe-b: 1, fp-divide: 26}}
  float-sqrt-64: {latency: 56, uses: {pipe-b: 1, fp-divide: 55}}
  float-compare: {latency: 3, uses: {pipe-b: 1}}
  float-select: {latency: 3, uses: {pipe-b: 1}}
  float-convert: {latency: 3, uses: {pipe-b: 1}}
  transfer: {latency: 3, uses: {pipe-b: 1}}
bypasses:
  # The late ALUs take any integer result after one cycle. Addresses and multiplies need it early.
  - from: &integer [int-alu, int-move, int-shift, int-select, int-bit-count, int-alu-shifted,
                    int-multiply-32, int-multiply-64, int-multiply-high, load, load-narrow]
    to: [int-alu, int-move, int-shift, int-select, int-bit-count, int-alu-shifted, branch, jump]
    latency: 1
  - {from: *integer, to: [store], operand: stored-value, latency: 1}
memory:
  line-bytes: 64
  caches:
    - {size-kib: 32, latency: 3}
    - {size-kib: 1024, latency: 25}
  latency: 200
  simultaneous-prefetches: 4
  hardware-prefetcher: {forward: false, backward: false, max-stride-bytes: 0, streams: 0}

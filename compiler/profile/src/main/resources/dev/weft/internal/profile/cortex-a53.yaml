# Instruction timings follow LLVM 19's model of the core. Memory figures are typical, not measured.
version: 1
name: cortex-a53
description: Arm Cortex-A53
architecture: aarch64
extensions: [crc]
vector-bits: 128
core:
  issue-width: 2
  in-order: true
  in-order-completion: true
  mispredict-penalty: 9
units: {alu: 2, multiply: 1, divide: 1, branch: 1, load-store: 1, fp-alu: 1, fp-multiply: 1}
instructions:
  int-alu: {latency: 3, uses: {alu: 1}}
  int-move: {latency: 3, uses: {alu: 1}}
  int-shift: {latency: 2, uses: {alu: 1}}
  int-alu-shifted: {latency: 3, uses: {alu: 1}}
  int-select: {latency: 3, uses: {alu: 1}}
  int-bit-count: {latency: 3, uses: {alu: 1}}
  int-multiply-32: {latency: 4, uses: {multiply: 1}}
  int-multiply-64: {latency: 4, uses: {multiply: 1}}
  int-multiply-high: {latency: 4, uses: {multiply: 1}}
  int-divide-32: {latency: 4, uses: {divide: 1}}
  int-divide-64: {latency: 4, uses: {divide: 1}}
  load: {latency: 4, uses: {load-store: 1}}
  load-narrow: {latency: 4, uses: {load-store: 1}}
  load-pair: {latency: 4, uses: {load-store: 2}, slots: 2}
  store: {latency: 4, uses: {load-store: 1}}
  store-pair: {latency: 4, uses: {load-store: 1}}
  prefetch: {latency: 4, uses: {load-store: 1}}
  atomic: {latency: 12, uses: {load-store: 8}}
  branch: {latency: 1, uses: {branch: 1}}
  jump: {latency: 1, uses: {branch: 1}}
  call: {latency: 1, uses: {branch: 1}}
  float-load: {latency: 4, uses: {load-store: 1}}
  float-store: {latency: 4, uses: {load-store: 1}}
  float-move: {latency: 6, uses: {fp-alu: 1}}
  float-add-32: {latency: 6, uses: {fp-alu: 1}}
  float-add-64: {latency: 6, uses: {fp-alu: 1}}
  float-multiply-32: {latency: 6, uses: {fp-multiply: 1}}
  float-multiply-64: {latency: 6, uses: {fp-multiply: 1}}
  float-fma-32: {latency: 10, uses: {fp-multiply: 1}}
  float-fma-64: {latency: 10, uses: {fp-multiply: 1}}
  float-divide-32: {latency: 18, uses: {fp-multiply: 14}}
  float-divide-64: {latency: 33, uses: {fp-multiply: 29}}
  float-sqrt-32: {latency: 33, uses: {fp-multiply: 29}}
  float-sqrt-64: {latency: 33, uses: {fp-multiply: 29}}
  float-compare: {latency: 6, uses: {fp-alu: 1}}
  float-select: {latency: 6, uses: {fp-alu: 1}}
  float-convert: {latency: 6, uses: {fp-alu: 1}}
  transfer: {latency: 6, uses: {fp-alu: 1}}
  vector-load: {latency: 4, uses: {load-store: 1}}
  vector-store: {latency: 4, uses: {load-store: 1}}
  vector-move: {latency: 6, uses: {fp-alu: 1}}
  vector-alu: {latency: 6, uses: {fp-alu: 1}}
  vector-shift: {latency: 6, uses: {fp-alu: 1}}
  vector-multiply: {latency: 6, uses: {fp-alu: 1}}
  vector-shuffle: {latency: 6, uses: {fp-alu: 1}}
  vector-reduce: {latency: 6, uses: {fp-alu: 1}}
  vector-float-add: {latency: 6, uses: {fp-alu: 1}}
  vector-float-multiply: {latency: 6, uses: {fp-alu: 1}}
  vector-float-fma: {latency: 10, uses: {fp-multiply: 1}}
  vector-float-divide: {latency: 18, uses: {fp-multiply: 14}}
  vector-convert: {latency: 6, uses: {fp-alu: 1}}
bypasses:
  - from: &alu [int-alu, int-move, int-shift, int-select, int-bit-count, int-alu-shifted]
    to: &early [int-alu, int-move, int-shift, int-select, int-bit-count]
    latency: 1
  - {from: *alu, to: &late [int-alu-shifted, int-multiply-32, int-multiply-64, int-multiply-high], latency: 2}
  - {from: &multiply [int-multiply-32, int-multiply-64, int-multiply-high], to: *early, latency: 2}
  - {from: *multiply, to: *late, latency: 3}
  - {from: *alu, to: [int-select], operand: flags, latency: 3}
memory:
  line-bytes: 64
  caches:
    - {size-kib: 32, latency: 3}
    - {size-kib: 512, latency: 15}
  latency: 180
  simultaneous-prefetches: 3
  hardware-prefetcher: {forward: true, backward: true, max-stride-bytes: 256, streams: 4}

# Instruction timings follow LLVM 19's model of the core. Memory figures are typical, not measured.
version: 1
name: cortex-a55
description: Arm Cortex-A55
architecture: aarch64
extensions: [crc, dotprod, fp16, lse, rcpc, rdm]
vector-bits: 128
core:
  issue-width: 2
  in-order: true
  in-order-completion: true
  mispredict-penalty: 8
units: {alu: 2, multiply: 1, divide: 1, branch: 1, load: 1, store: 1, fp-alu: 2, fp-multiply: 2, fp-divide: 1}
instructions:
  int-alu: {latency: 3, uses: {alu: 1}}
  int-move: {latency: 3, uses: {alu: 1}}
  int-shift: {latency: 3, uses: {alu: 1}}
  int-alu-shifted: {latency: 3, uses: {alu: 1}}
  int-select: {latency: 3, uses: {alu: 1}}
  int-bit-count: {latency: 3, uses: {alu: 1}}
  int-multiply-32: {latency: 4, uses: {multiply: 1}}
  int-multiply-64: {latency: 4, uses: {multiply: 1}}
  int-multiply-high: {latency: 4, uses: {multiply: 1}}
  int-divide-32: {latency: 8, uses: {divide: 8}}
  int-divide-64: {latency: 8, uses: {divide: 8}}
  load: {latency: 3, uses: {load: 1}}
  load-narrow: {latency: 4, uses: {load: 1}} # as with a register offset, which table look-ups have; 3 without
  load-pair: {latency: 5, uses: {load: 2}, slots: 2}
  store: {latency: 1, uses: {store: 1}, completes-out-of-order: true}
  store-pair: {latency: 1, uses: {store: 1}, completes-out-of-order: true}
  prefetch: {latency: 3, uses: {load: 1}}
  atomic: {latency: 10, uses: {load: 4, store: 4}}
  branch: {latency: 1, uses: {branch: 1}}
  jump: {latency: 1, uses: {branch: 1}}
  call: {latency: 1, uses: {branch: 1}}
  float-load: {latency: 3, uses: {load: 1}}
  float-store: {latency: 1, uses: {store: 1}, completes-out-of-order: true}
  float-move: {latency: 4, uses: {fp-alu: 1}, completes-out-of-order: true}
  float-add-32: {latency: 4, uses: {fp-alu: 1}, completes-out-of-order: true}
  float-add-64: {latency: 4, uses: {fp-alu: 1}, completes-out-of-order: true}
  float-multiply-32: {latency: 4, uses: {fp-multiply: 1}, completes-out-of-order: true}
  float-multiply-64: {latency: 4, uses: {fp-multiply: 1}, completes-out-of-order: true}
  float-fma-32: {latency: 4, uses: {fp-multiply: 1}, completes-out-of-order: true}
  float-fma-64: {latency: 4, uses: {fp-multiply: 1}, completes-out-of-order: true}
  float-divide-32: {latency: 13, uses: {fp-divide: 10}, completes-out-of-order: true}
  float-divide-64: {latency: 22, uses: {fp-divide: 19}, completes-out-of-order: true}
  float-sqrt-32: {latency: 22, uses: {fp-divide: 29}, completes-out-of-order: true}
  float-sqrt-64: {latency: 22, uses: {fp-divide: 29}, completes-out-of-order: true}
  float-compare: {latency: 3, uses: {fp-alu: 1}, completes-out-of-order: true}
  float-select: {latency: 4, uses: {fp-alu: 1}, completes-out-of-order: true}
  float-convert: {latency: 4, uses: {fp-alu: 1}, completes-out-of-order: true}
  transfer: {latency: 3, uses: {fp-alu: 1}, completes-out-of-order: true}
  vector-load: {latency: 3, uses: {load: 1}}
  vector-store: {latency: 1, uses: {store: 1}, completes-out-of-order: true}
  vector-move: {latency: 1, uses: {fp-alu: 1}, slots: 2}
  vector-alu: {latency: 2, uses: {fp-alu: 1}, slots: 2}
  vector-shift: {latency: 2, uses: {fp-alu: 1}}
  vector-multiply: {latency: 4, uses: {fp-alu: 1}, slots: 2}
  vector-shuffle: {latency: 4, uses: {fp-alu: 1}, slots: 2}
  vector-reduce: {latency: 3, uses: {fp-alu: 1}, slots: 2}
  vector-float-add: {latency: 4, uses: {fp-alu: 1}, slots: 2}
  vector-float-multiply: {latency: 4, uses: {fp-alu: 1}, slots: 2}
  vector-float-fma: {latency: 4, uses: {fp-multiply: 1}, completes-out-of-order: true}
  vector-float-divide: {latency: 13, uses: {fp-divide: 10}, completes-out-of-order: true}
  vector-convert: {latency: 4, uses: {fp-alu: 1}, completes-out-of-order: true}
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
    - {size-kib: 128, latency: 9}
    - {size-kib: 1024, latency: 30}
  latency: 180
  simultaneous-prefetches: 6
  hardware-prefetcher: {forward: true, backward: true, max-stride-bytes: 256, streams: 8}

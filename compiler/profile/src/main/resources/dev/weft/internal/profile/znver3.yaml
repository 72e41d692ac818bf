# Instruction timings follow LLVM 19's model of the core. Memory figures are typical, not measured.
version: 1
name: znver3
description: AMD Zen 3
architecture: x86-64
extensions: [avx2, bmi, bmi2, cx16, f16c, fma, lzcnt, movbe, popcnt, prfchw]
vector-bits: 256
core:
  issue-width: 6
  in-order: false
  reorder-window: 256
  mispredict-penalty: 13
units: {alu: 4, shift: 2, branch: 2, multiply: 1, divide: 1, address: 3, fp-load: 2, store: 2, fp-store: 1,
        fp-add: 2, fp-multiply: 2, fp-divide: 1}
groups:
  fp: [fp-add, fp-multiply]
instructions:
  int-alu: {latency: 1, uses: {alu: 1}}
  int-move: {latency: 1, uses: {alu: 1}}
  int-shift: {latency: 1, uses: {alu: 1, shift: 1}}
  int-alu-shifted: {latency: 1, uses: {alu: 1}}
  int-select: {latency: 1, uses: {alu: 1, shift: 1}}
  int-bit-count: {latency: 1, uses: {alu: 1}}
  int-multiply-32: {latency: 3, uses: {alu: 1, multiply: 1}}
  int-multiply-64: {latency: 3, uses: {alu: 1, multiply: 1}}
  int-multiply-high: {latency: 4, uses: {alu: 1, multiply: 1}, slots: 2}
  int-divide-32: {latency: 13, uses: {alu: 1, divide: 6}, slots: 2}
  int-divide-64: {latency: 17, uses: {alu: 1, divide: 10}, slots: 2}
  load: {latency: 5, uses: {address: 1}}
  load-narrow: {latency: 5, uses: {address: 1}}
  load-pair: {latency: 5, uses: {address: 2}, slots: 2}
  store: {latency: 1, uses: {address: 1, store: 1}}
  store-pair: {latency: 1, uses: {address: 2, store: 2}, slots: 2}
  prefetch: {latency: 1, uses: {address: 1}}
  atomic: {latency: 8, uses: {address: 1, store: 8}}
  branch: {latency: 1, uses: {branch: 1}}
  jump: {latency: 1, uses: {branch: 1}}
  call: {latency: 3, uses: {branch: 1, address: 1, store: 1}, slots: 2}
  float-load: {latency: 8, uses: {address: 1, fp-load: 1}}
  float-store: {latency: 1, uses: {address: 1, store: 1, fp-store: 1}}
  float-move: {latency: 1, uses: {fp: 1}}
  float-add-32: {latency: 3, uses: {fp-add: 1}}
  float-add-64: {latency: 3, uses: {fp-add: 1}}
  float-multiply-32: {latency: 3, uses: {fp-multiply: 1}}
  float-multiply-64: {latency: 3, uses: {fp-multiply: 1}}
  float-fma-32: {latency: 4, uses: {fp-multiply: 1}}
  float-fma-64: {latency: 4, uses: {fp-multiply: 1}}
  float-divide-32: {latency: 11, uses: {fp-divide: 3}}
  float-divide-64: {latency: 13, uses: {fp-divide: 5}}
  float-sqrt-32: {latency: 15, uses: {fp-divide: 5}}
  float-sqrt-64: {latency: 21, uses: {fp-divide: 9}}
  float-compare: {latency: 4, uses: {fp-add: 2}, slots: 2}
  float-select: {latency: 2, uses: {fp: 2}, slots: 2}
  float-convert: {latency: 4, uses: {fp-add: 2}, slots: 2}
  transfer: {latency: 3, uses: {fp-store: 1}}
  vector-load: {latency: 8, uses: {address: 1, fp-load: 1}}
  vector-store: {latency: 1, uses: {address: 1, store: 1, fp-store: 1}}
  vector-move: {latency: 1, uses: {fp: 1}}
  vector-alu: {latency: 1, uses: {fp: 1}}
  vector-shift: {latency: 1, uses: {fp: 2}}
  vector-multiply: {latency: 3, uses: {fp-multiply: 1}}
  vector-shuffle: {latency: 1, uses: {fp: 2}}
  vector-reduce: {latency: 6, uses: {fp: 4}, slots: 3}
  vector-float-add: {latency: 3, uses: {fp-add: 1}}
  vector-float-multiply: {latency: 3, uses: {fp-multiply: 1}}
  vector-float-fma: {latency: 4, uses: {fp-multiply: 1}}
  vector-float-divide: {latency: 13, uses: {fp-divide: 5}}
  vector-convert: {latency: 3, uses: {fp-add: 1}}
memory:
  line-bytes: 64
  caches:
    - {size-kib: 32, latency: 4}
    - {size-kib: 512, latency: 12}
    - {size-kib: 32768, latency: 46}
  latency: 350
  simultaneous-prefetches: 24
  hardware-prefetcher: {forward: true, backward: true, max-stride-bytes: 256, streams: 16}

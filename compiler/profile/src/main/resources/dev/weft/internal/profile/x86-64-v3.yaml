# The generic timings, with the instructions of Haswell, Zen and their successors.
version: 1
name: x86-64-v3
description: Any x86-64 processor with AVX2, FMA and BMI2
extends: x86-64
extensions: [avx2, bmi, bmi2, cx16, f16c, fma, lzcnt, movbe, popcnt]
vector-bits: 256

apiVersion: v2
name: weft
description: Compilation as a service, with an optimizing C compiler for x86-64, AArch64 and RV64
type: application
version: 0.1.0
appVersion: 0.1.0

apiVersion: v2
name: inlay
description: Builds dataflow applications into static memory layouts and C, and keeps boards flashed with them
type: application
# make dist replaces both versions with that of the release.
version: 0.1.0-dev
appVersion: v0.1.0-dev
kubeVersion: ">=1.32.0-0"
home: https://github.com/inlay-dsp/inlay
keywords: [dataflow, dsp, firmware, gitops]
annotations:
  artifacthub.io/license: Apache-2.0
  artifacthub.io/operator: "true"

# For the models that QEMU emulates: cross-compiles the artifact and boots it. Parameter: iterations (default 1).
apiVersion: v1
kind: PodTemplate
metadata:
  name: qemu
template:
  spec:
    restartPolicy: Never
    securityContext: {runAsNonRoot: true, runAsUser: 65532, seccompProfile: {type: RuntimeDefault}}
    containers:
    - name: flash
      image: registry.example.com/inlay-toolchain # Built from the Containerfile in this folder.
      workingDir: /build
      command:
      - sh
      - -ec
      - |
        echo "Booting $INLAY_APP, revision $INLAY_REVISION, as $INLAY_BOARD"
        make -s -f "$INLAY_ARTIFACT/Makefile" run ITERATIONS="${INLAY_PARAM_ITERATIONS:-1}"
      securityContext: {allowPrivilegeEscalation: false, capabilities: {drop: [ALL]}}
      terminationMessagePolicy: FallbackToLogsOnError
      volumeMounts: [{name: build, mountPath: /build}]
    volumes: [{name: build, emptyDir: {}}]

# For posix boards: compiles the artifact and runs it in the pod. Parameter: iterations (default 1).
apiVersion: v1
kind: PodTemplate
metadata:
  name: host
template:
  spec:
    restartPolicy: Never
    securityContext: {runAsNonRoot: true, runAsUser: 65532, seccompProfile: {type: RuntimeDefault}}
    containers:
    - name: flash
      image: docker.io/library/gcc:14
      workingDir: /build
      command:
      - sh
      - -ec
      - |
        echo "Running $INLAY_APP, revision $INLAY_REVISION, as $INLAY_BOARD"
        make -s -f "$INLAY_ARTIFACT/Makefile" PROGRAM=program
        ./program --iterations "${INLAY_PARAM_ITERATIONS:-1}"
      securityContext: {allowPrivilegeEscalation: false, capabilities: {drop: [ALL]}}
      terminationMessagePolicy: FallbackToLogsOnError
      volumeMounts: [{name: build, mountPath: /build}]
    volumes: [{name: build, emptyDir: {}}]

# For a board on a USB debug probe: cross-compiles the artifact, then writes and verifies it with OpenOCD.
# Parameter: probe, the probe's serial number. The board's flash.nodeSelector names the host that it is plugged into.
#
# The second container is privileged, so the scripts that it loads are fixed here and not taken from a parameter.
# Make a copy of this template for each kind of probe and chip.
apiVersion: v1
kind: PodTemplate
metadata:
  name: openocd
template:
  spec:
    restartPolicy: Never
    initContainers:
    - name: build
      image: registry.example.com/inlay-toolchain # Built from the Containerfile in this folder.
      workingDir: /build
      command: [sh, -ec, 'make -s -f "$INLAY_ARTIFACT/Makefile" PROGRAM=firmware.elf']
      securityContext:
        runAsNonRoot: true
        runAsUser: 65532
        allowPrivilegeEscalation: false
        capabilities: {drop: [ALL]}
      terminationMessagePolicy: FallbackToLogsOnError
      volumeMounts: [{name: build, mountPath: /build}]
    containers:
    - name: flash
      image: registry.example.com/inlay-toolchain
      workingDir: /build
      command:
      - sh
      - -ec
      - |
        case $INLAY_PARAM_PROBE in
        "" | *[!0-9A-Za-z]*)
          echo "Set flash.parameters.probe of $INLAY_BOARD to the probe's serial number: letters and digits." >&2
          exit 1
        esac
        openocd -f interface/stlink.cfg -c "adapter serial $INLAY_PARAM_PROBE" -f target/stm32f4x.cfg \
          -c "program firmware.elf verify reset exit"
      securityContext: {privileged: true}
      terminationMessagePolicy: FallbackToLogsOnError
      volumeMounts:
      - {name: build, mountPath: /build, readOnly: true}
      - {name: usb, mountPath: /dev/bus/usb}
    volumes:
    - {name: build, emptyDir: {}}
    - {name: usb, hostPath: {path: /dev/bus/usb, type: Directory}}

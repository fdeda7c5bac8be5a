---
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  annotations:
    controller-gen.kubebuilder.io/version: v0.23.0
  name: targetboards.inlay.dev
spec:
  group: inlay.dev
  names:
    categories:
    - inlay
    kind: TargetBoard
    listKind: TargetBoardList
    plural: targetboards
    shortNames:
    - tb
    - board
    singular: targetboard
  scope: Namespaced
  versions:
  - additionalPrinterColumns:
    - jsonPath: .status.conditions[?(@.type=="Ready")].status
      name: Ready
      type: string
    - jsonPath: .status.conditions[?(@.type=="Ready")].reason
      name: Reason
      type: string
    - jsonPath: .status.app
      name: App
      type: string
    - jsonPath: .status.revision
      name: Revision
      type: string
    - jsonPath: .metadata.creationTimestamp
      name: Age
      type: date
    - jsonPath: .spec.model
      name: Model
      priority: 1
      type: string
    - jsonPath: .status.flash.job
      name: Job
      priority: 1
      type: string
    - jsonPath: .status.conditions[?(@.type=="Ready")].message
      name: Message
      priority: 1
      type: string
    name: v1alpha1
    schema:
      openAPIV3Schema:
        description: 'TargetBoard is one physical board: its hardware, and how it
          is flashed.'
        properties:
          apiVersion:
            description: |-
              APIVersion defines the versioned schema of this representation of an object.
              Servers should convert recognized schemas to the latest internal value, and
              may reject unrecognized values.
              More info: https://git.k8s.io/community/contributors/devel/sig-architecture/api-conventions.md#resources
            type: string
          kind:
            description: |-
              Kind is a string value representing the REST resource this object represents.
              Servers may infer this from the endpoint the client submits requests to.
              Cannot be updated.
              In CamelCase.
              More info: https://git.k8s.io/community/contributors/devel/sig-architecture/api-conventions.md#types-kinds
            type: string
          metadata:
            type: object
          spec:
            description: Spec is the hardware, and how it is flashed.
            properties:
              cores:
                description: Cores are the processors, in the order of their hardware
                  numbers.
                items:
                  description: Core is one processor.
                  properties:
                    name:
                      description: Name is what mappings and memories call the core.
                      type: string
                    type:
                      description: Type selects an actor's timeByCoreType.
                      type: string
                  required:
                  - name
                  type: object
                type: array
              flash:
                description: Flash says how an artifact gets onto the board. Without
                  it, the board is current once its artifact is published.
                properties:
                  deadlineSeconds:
                    description: DeadlineSeconds is the time for all tries together.
                      The default is 900.
                    format: int32
                    minimum: 1
                    type: integer
                  nodeSelector:
                    additionalProperties:
                      type: string
                    description: NodeSelector picks the host that the board is plugged
                      into. It adds to the template's and cannot override it.
                    maxProperties: 64
                    type: object
                  parameters:
                    additionalProperties:
                      type: string
                    description: 'Parameters reach every container as INLAY_PARAM_<KEY>:
                      the key in upper case, with _ for all but letters and digits.'
                    maxProperties: 64
                    type: object
                  podTemplate:
                    description: PodTemplate names the PodTemplate of this namespace
                      that the Job runs.
                    maxLength: 253
                    minLength: 1
                    type: string
                  tries:
                    description: Tries is how many pods may fail before the flash
                      has failed. The default is 3.
                    format: int32
                    maximum: 100
                    minimum: 1
                    type: integer
                required:
                - podTemplate
                type: object
              memories:
                description: Memories are listed fastest first.
                items:
                  description: Memory is one bank of addresses.
                  properties:
                    alignment:
                      description: Alignment is a power of two. Every buffer that
                        an actor gets in this memory starts at a multiple of it.
                      format: int32
                      minimum: 0
                      type: integer
                    cache:
                      description: Cache describes the cores' caches in front of the
                        bank.
                      properties:
                        coherent:
                          description: Coherent is false if the hardware does not
                            keep the caches in step, so that the program must. The
                            default is true.
                          type: boolean
                        line:
                          description: Line is the bytes in a cache line, a power
                            of two.
                          format: int32
                          minimum: 0
                          type: integer
                      type: object
                    cores:
                      description: Cores are the cores that reach the bank. The default
                        is all.
                      items:
                        type: string
                      type: array
                    name:
                      description: Name is unique on the board.
                      type: string
                    origin:
                      description: Origin is the bank's first address, such as "0x80000000".
                        Bare-metal platforms need it.
                      x-kubernetes-int-or-string: true
                    reserved:
                      description: Reserved is the part that is left for code, stack
                        and globals.
                      x-kubernetes-int-or-string: true
                    size:
                      description: Size is the bytes in the bank.
                      x-kubernetes-int-or-string: true
                  required:
                  - name
                  type: object
                type: array
              model:
                description: 'Model is a built-in description. The other fields override
                  it: cores as a whole, memories by name and field.'
                type: string
              platform:
                description: Platform is the runtime that the C is written for. The
                  default is posix.
                enum:
                - posix
                - riscv
                - cortex-m
                - c6678
                type: string
              suspend:
                description: Suspend keeps the board as it is. A flash under way finishes.
                type: boolean
              transfer:
                description: Transfer is what the scheduler charges for tokens that
                  go from one core to another. The default is nothing.
                properties:
                  bytesPerTime:
                    description: BytesPerTime is the bytes moved in one unit of time.
                      Without it, size costs nothing.
                    format: int64
                    minimum: 0
                    type: integer
                  setup:
                    description: Setup is the cost of starting one transfer.
                    format: int64
                    minimum: 0
                    type: integer
                type: object
            type: object
          status:
            default:
              observedGeneration: -1
            description: Status is what the board runs.
            properties:
              app:
                description: App is the DataflowApp that has the board.
                type: string
              assumed:
                description: Assumed is true if the revision was only published, because
                  the board had no spec.flash.
                type: boolean
              conditions:
                description: Conditions are Ready, and Reconciling or Stalled while
                  one of them holds.
                items:
                  description: Condition contains details for one aspect of the current
                    state of this API Resource.
                  properties:
                    lastTransitionTime:
                      description: |-
                        lastTransitionTime is the last time the condition transitioned from one status to another.
                        This should be when the underlying condition changed.  If that is not known, then using the time when the API field changed is acceptable.
                      format: date-time
                      type: string
                    message:
                      description: |-
                        message is a human readable message indicating details about the transition.
                        This may be an empty string.
                      maxLength: 32768
                      type: string
                    observedGeneration:
                      description: |-
                        observedGeneration represents the .metadata.generation that the condition was set based upon.
                        For instance, if .metadata.generation is currently 12, but the .status.conditions[x].observedGeneration is 9, the condition is out of date
                        with respect to the current state of the instance.
                      format: int64
                      minimum: 0
                      type: integer
                    reason:
                      description: |-
                        reason contains a programmatic identifier indicating the reason for the condition's last transition.
                        Producers of specific condition types may define expected values and meanings for this field,
                        and whether the values are considered a guaranteed API.
                        The value should be a CamelCase string.
                        This field may not be empty.
                      maxLength: 1024
                      minLength: 1
                      pattern: ^[A-Za-z]([A-Za-z0-9_,:]*[A-Za-z0-9_])?$
                      type: string
                    status:
                      description: status of the condition, one of True, False, Unknown.
                      enum:
                      - "True"
                      - "False"
                      - Unknown
                      type: string
                    type:
                      description: type of condition in CamelCase or in foo.example.com/CamelCase.
                      maxLength: 316
                      pattern: ^([a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*/)?(([A-Za-z0-9][-A-Za-z0-9_.]*)?[A-Za-z0-9])$
                      type: string
                  required:
                  - lastTransitionTime
                  - message
                  - reason
                  - status
                  - type
                  type: object
                type: array
                x-kubernetes-list-map-keys:
                - type
                x-kubernetes-list-type: map
              dirty:
                description: Dirty is true if a flash has failed since the last good
                  one, so that the board may hold anything.
                type: boolean
              failedRevision:
                description: FailedRevision could not be flashed, and is not tried
                  again until the user asks.
                type: string
              flash:
                description: Flash is the flash under way, or else the last one.
                properties:
                  endTime:
                    description: EndTime is when the outcome was recorded.
                    format: date-time
                    type: string
                  job:
                    description: Job is the name of the Job that does it.
                    type: string
                  message:
                    description: Message says why the flash failed or was cancelled,
                      or what it waits for.
                    type: string
                  number:
                    description: Number counts the board's flashes, from 1.
                    format: int64
                    type: integer
                  phase:
                    description: Phase is how far the flash has come.
                    enum:
                    - Pending
                    - Running
                    - Stopping
                    - Succeeded
                    - Failed
                    - Cancelled
                    type: string
                  requests:
                    description: Requests are those that stood when the flash began.
                    properties:
                      appReflash:
                        description: AppReflash stands for inlay.dev/reflash on the
                          app.
                        type: string
                      appRetry:
                        description: AppRetry stands for inlay.dev/retry on the app.
                        type: string
                      boardReflash:
                        description: BoardReflash stands for inlay.dev/reflash on
                          the board.
                        type: string
                      boardRetry:
                        description: BoardRetry stands for inlay.dev/retry on the
                          board.
                        type: string
                    type: object
                  revision:
                    description: Revision is what is flashed.
                    type: string
                  rollback:
                    description: Rollback is true if the flash undoes a halted rollout.
                    type: boolean
                  startTime:
                    description: StartTime is when the board's turn came.
                    format: date-time
                    type: string
                required:
                - job
                - number
                - phase
                - revision
                - startTime
                type: object
              handled:
                description: Handled are the requests that a finished flash has answered.
                properties:
                  appReflash:
                    description: AppReflash stands for inlay.dev/reflash on the app.
                    type: string
                  appRetry:
                    description: AppRetry stands for inlay.dev/retry on the app.
                    type: string
                  boardReflash:
                    description: BoardReflash stands for inlay.dev/reflash on the
                      board.
                    type: string
                  boardRetry:
                    description: BoardRetry stands for inlay.dev/retry on the board.
                    type: string
                type: object
              hardware:
                description: Hardware is the digest of the hardware. Boards with the
                  same one share an artifact.
                type: string
              observedGeneration:
                description: ObservedGeneration is the generation of the spec that
                  this status describes.
                format: int64
                type: integer
              previousRevision:
                description: PreviousRevision is what it had before that.
                type: string
              revision:
                description: Revision is what the board was last flashed with.
                type: string
            type: object
        required:
        - spec
        type: object
    selectableFields:
    - jsonPath: .status.app
    - jsonPath: .status.flash.phase
    served: true
    storage: true
    subresources:
      status: {}

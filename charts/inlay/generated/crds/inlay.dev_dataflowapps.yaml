---
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  annotations:
    controller-gen.kubebuilder.io/version: v0.23.0
  name: dataflowapps.inlay.dev
spec:
  group: inlay.dev
  names:
    categories:
    - inlay
    kind: DataflowApp
    listKind: DataflowAppList
    plural: dataflowapps
    shortNames:
    - dfa
    - dfapp
    singular: dataflowapp
  scope: Namespaced
  versions:
  - additionalPrinterColumns:
    - jsonPath: .status.conditions[?(@.type=="Ready")].status
      name: Ready
      type: string
    - jsonPath: .status.conditions[?(@.type=="Ready")].reason
      name: Reason
      type: string
    - description: Bytes of memory
      jsonPath: .status.footprint
      name: Footprint
      type: integer
    - description: Current and selected boards
      jsonPath: .status.boards.summary
      name: Boards
      type: string
    - jsonPath: .status.revision
      name: Revision
      type: string
    - jsonPath: .metadata.creationTimestamp
      name: Age
      type: date
    - jsonPath: .status.conditions[?(@.type=="Ready")].message
      name: Message
      priority: 1
      type: string
    name: v1alpha1
    schema:
      openAPIV3Schema:
        description: DataflowApp is a synchronous dataflow application, and the boards
          that are to run it.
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
            description: Spec is the graph, how to build it and where to run it.
            properties:
              actors:
                description: Actors are the nodes of the graph.
                items:
                  description: 'Actor is a node of the graph: a C function, a special
                    actor or a subgraph.'
                  properties:
                    args:
                      description: 'Args are the function''s arguments: ports, workingMemory,
                        or expressions. The default is the inputs, then the outputs.'
                      items:
                        description: Expr is an integer, or a Starlark expression
                          over the parameters.
                        x-kubernetes-int-or-string: true
                      type: array
                    function:
                      description: Function is the C function that is called once
                        per firing. The default is the actor's name.
                      type: string
                    init:
                      description: Init is called once, before the first iteration.
                      properties:
                        args:
                          description: Args are expressions, or ports, which stand
                            for the buffers of the first firing. What is written there
                            is not kept.
                          items:
                            description: Expr is an integer, or a Starlark expression
                              over the parameters.
                            x-kubernetes-int-or-string: true
                          type: array
                        function:
                          description: Function is the C function.
                          type: string
                      required:
                      - function
                      type: object
                    inputs:
                      description: Inputs are the ports that consume tokens.
                      items:
                        description: Port is where an actor meets a FIFO.
                        properties:
                          access:
                            description: Access is the actor's promise about the buffer.
                              The default is ReadWrite.
                            enum:
                            - ReadWrite
                            - ReadOnly
                            - WriteOnly
                            - Unused
                            type: string
                          divisible:
                            description: Divisible lets the actor get NULL here, with
                              the bytes at the places that its script matched them
                              to.
                            type: boolean
                          name:
                            description: Name is unique among the actor's inputs and
                              outputs.
                            type: string
                          orNew:
                            description: OrNew lets an output with viewOf also carry
                              new arrays.
                            type: boolean
                          rate:
                            description: Rate is the tokens per firing.
                            x-kubernetes-int-or-string: true
                          rateByPhase:
                            description: |-
                              RateByPhase replaces rate for a cyclo-static actor: firings take the entries in turn.
                              The actor's arguments and script can read the number of the entry as `phase`.
                            items:
                              description: Expr is an integer, or a Starlark expression
                                over the parameters.
                              x-kubernetes-int-or-string: true
                            type: array
                          viewOf:
                            description: ViewOf is for an output of arrays, and names
                              the inputs whose storage they share. Without it, they
                              are new.
                            items:
                              type: string
                            type: array
                        required:
                        - name
                        type: object
                      type: array
                    kind:
                      description: Kind makes this a special actor, which only moves
                        tokens.
                      enum:
                      - Fork
                      - Join
                      - Broadcast
                      - Roundbuffer
                      type: string
                    name:
                      description: Name is unique in its graph.
                      type: string
                    outputs:
                      description: Outputs are the ports that produce tokens.
                      items:
                        description: Port is where an actor meets a FIFO.
                        properties:
                          access:
                            description: Access is the actor's promise about the buffer.
                              The default is ReadWrite.
                            enum:
                            - ReadWrite
                            - ReadOnly
                            - WriteOnly
                            - Unused
                            type: string
                          divisible:
                            description: Divisible lets the actor get NULL here, with
                              the bytes at the places that its script matched them
                              to.
                            type: boolean
                          name:
                            description: Name is unique among the actor's inputs and
                              outputs.
                            type: string
                          orNew:
                            description: OrNew lets an output with viewOf also carry
                              new arrays.
                            type: boolean
                          rate:
                            description: Rate is the tokens per firing.
                            x-kubernetes-int-or-string: true
                          rateByPhase:
                            description: |-
                              RateByPhase replaces rate for a cyclo-static actor: firings take the entries in turn.
                              The actor's arguments and script can read the number of the entry as `phase`.
                            items:
                              description: Expr is an integer, or a Starlark expression
                                over the parameters.
                              x-kubernetes-int-or-string: true
                            type: array
                          viewOf:
                            description: ViewOf is for an output of arrays, and names
                              the inputs whose storage they share. Without it, they
                              are new.
                            items:
                              type: string
                            type: array
                        required:
                        - name
                        type: object
                      type: array
                    parameters:
                      additionalProperties:
                        description: Expr is an integer, or a Starlark expression
                          over the parameters.
                        x-kubernetes-int-or-string: true
                      description: |-
                        Parameters are seen by this actor alone, and hide those of its graph. In its own expression, a name means the graph's.
                        On a subgraph's actor they are evaluated in this graph and override the subgraph's.
                      type: object
                    reentrant:
                      description: Reentrant lets the firings of an actor without
                        inputs or without outputs run in any order, or at once.
                      type: boolean
                    script:
                      description: Script is Starlark that calls match or match_bytes
                        to say which output bytes may share the address of which input
                        bytes.
                      type: string
                    subgraph:
                      description: Subgraph makes this actor one use of the named
                        subgraph, whose interfaces are its ports.
                      type: string
                    time:
                      description: Time is the cost of one firing, in any unit. The
                        default is 1.
                      x-kubernetes-int-or-string: true
                    timeByCoreType:
                      additionalProperties:
                        description: Expr is an integer, or a Starlark expression
                          over the parameters.
                        x-kubernetes-int-or-string: true
                      description: TimeByCoreType replaces time on the cores of the
                        types that it names.
                      type: object
                    timeByPhase:
                      description: TimeByPhase replaces time for a cyclo-static actor.
                      items:
                        description: Expr is an integer, or a Starlark expression
                          over the parameters.
                        x-kubernetes-int-or-string: true
                      type: array
                    workingMemory:
                      description: WorkingMemory is the bytes of scratch that one
                        firing needs.
                      x-kubernetes-int-or-string: true
                  required:
                  - name
                  type: object
                type: array
              boards:
                description: Boards are the TargetBoards of this namespace that are
                  to run the app.
                properties:
                  names:
                    description: Names lists boards, in the order in which they are
                      flashed. The app waits for one that does not exist yet.
                    items:
                      maxLength: 253
                      minLength: 1
                      type: string
                    maxItems: 4096
                    type: array
                  selector:
                    description: Selector picks boards by label. An empty one picks
                      every board of the namespace.
                    properties:
                      matchExpressions:
                        description: matchExpressions is a list of label selector
                          requirements. The requirements are ANDed.
                        items:
                          description: |-
                            A label selector requirement is a selector that contains values, a key, and an operator that
                            relates the key and values.
                          properties:
                            key:
                              description: key is the label key that the selector
                                applies to.
                              type: string
                            operator:
                              description: |-
                                operator represents a key's relationship to a set of values.
                                Valid operators are In, NotIn, Exists and DoesNotExist.
                              type: string
                            values:
                              description: |-
                                values is an array of string values. If the operator is In or NotIn,
                                the values array must be non-empty. If the operator is Exists or DoesNotExist,
                                the values array must be empty. This array is replaced during a strategic
                                merge patch.
                              items:
                                type: string
                              type: array
                              x-kubernetes-list-type: atomic
                          required:
                          - key
                          - operator
                          type: object
                        type: array
                        x-kubernetes-list-type: atomic
                      matchLabels:
                        additionalProperties:
                          type: string
                        description: |-
                          matchLabels is a map of {key,value} pairs. A single {key,value} in the matchLabels
                          map is equivalent to an element of matchExpressions, whose key field is "key", the
                          operator is "In", and the values array contains only "value". The requirements are ANDed.
                        type: object
                    type: object
                    x-kubernetes-map-type: atomic
                type: object
              code:
                description: Code shapes the generated C and its Makefile.
                properties:
                  binding:
                    description: Binding says how a delay that is not copied finds
                      its buffers in each iteration. The default is Static.
                    enum:
                    - Static
                    - Dynamic
                    type: string
                  cflags:
                    description: Cflags are compiler flags, in forms that cannot run
                      a program or name a path.
                    items:
                      type: string
                    type: array
                  headers:
                    description: Headers declare the actors' functions and types.
                      Without any, the artifact declares the prototypes itself.
                    items:
                      type: string
                    type: array
                  libs:
                    description: Libs are libraries to link, such as m.
                    items:
                      type: string
                    type: array
                  preesm:
                    description: 'Preesm builds against the sources of a PREESM project:
                      it includes preesm.h if there is one, and defines its stop flag.'
                    type: boolean
                  sources:
                    description: Sources are copied into the artifact, so that a revision
                      builds from itself.
                    items:
                      description: Source is a set of the actors' C files.
                      properties:
                        configMap:
                          description: ConfigMap is in the app's namespace. Each of
                            its keys becomes a file.
                          type: string
                      required:
                      - configMap
                      type: object
                    type: array
                  style:
                    description: Style says whether repeated firings become loops.
                      The default is Looped.
                    enum:
                    - Looped
                    - Unrolled
                    type: string
                  tracePool:
                    description: TracePool makes the program watch the pools of arrays,
                      and report their peak use, leaks, double releases and use after
                      release.
                    type: boolean
                type: object
              fifos:
                description: Fifos join each output port to one input port.
                items:
                  description: Fifo is a queue of tokens from one port to another.
                  properties:
                    delay:
                      description: Delay is the number of tokens in the queue at the
                        start.
                      x-kubernetes-int-or-string: true
                    from:
                      description: From is the producer, as actor.port, or the name
                        of an input of the subgraph.
                      type: string
                    getter:
                      description: Getter is the port, or output of the subgraph,
                        that receives what is left in a delay of persistence None.
                      type: string
                    initial:
                      description: |-
                        Initial gives the delay's tokens, which are otherwise zero: one value for all, or one for each.
                        For a type that is not one of C's numbers, the values are bytes.
                      items:
                        description: Expr is an integer, or a Starlark expression
                          over the parameters.
                        x-kubernetes-int-or-string: true
                      type: array
                    memory:
                      description: Memory pins the FIFO's buffers to the board's memory
                        of that name.
                      type: string
                    persistence:
                      description: Persistence says when the delay goes back to its
                        initial tokens. The default is Permanent.
                      enum:
                      - Permanent
                      - Local
                      - None
                      type: string
                    setter:
                      description: Setter is the port, or input of the subgraph, that
                        fills a delay of persistence None.
                      type: string
                    to:
                      description: To is the consumer, as actor.port, or the name
                        of an output of the subgraph.
                      type: string
                    type:
                      description: Type is the token type. Tokens of type void have
                        no size and only order firings.
                      type: string
                  required:
                  - from
                  - to
                  - type
                  type: object
                type: array
              mapping:
                description: Mapping restricts actors to cores. What it leaves open,
                  the scheduler decides.
                items:
                  description: Mapping restricts an actor to some cores.
                  properties:
                    actor:
                      description: Actor is a name, or a path such as stereo/cost.
                        Naming a subgraph's actor maps all that is in it; the longest
                        path wins.
                      type: string
                    cores:
                      description: Cores are the cores that may run the actor's firings.
                      items:
                        type: string
                      type: array
                  required:
                  - actor
                  - cores
                  type: object
                type: array
              memory:
                description: Memory says how buffers may share addresses and which
                  memories they go to.
                properties:
                  allocator:
                    description: Allocator picks one placement method, for comparison.
                      The default is Best.
                    enum:
                    - Best
                    - FirstFitLargest
                    - FirstFitSchedule
                    - BestFitLargest
                    - BestFitSchedule
                    - DeGreef
                    type: string
                  distribution:
                    description: Distribution says which buffers go to memories that
                      not every core reaches. The default is Mixed.
                    enum:
                    - Shared
                    - Mixed
                    - Private
                    type: string
                  merge:
                    description: Merge says which matches are applied. The default
                      is All.
                    enum:
                    - All
                    - Smallest
                    - None
                    type: string
                  reuse:
                    description: Reuse says when a dead buffer's address may be given
                      to another. The default is Schedule.
                    enum:
                    - AnySchedule
                    - Schedule
                    - Timed
                    - None
                    type: string
                type: object
              parameters:
                additionalProperties:
                  description: Expr is an integer, or a Starlark expression over the
                    parameters.
                  x-kubernetes-int-or-string: true
                description: Parameters are named numbers that every expression and
                  script can use. They may refer to one another.
                type: object
              rollout:
                description: Rollout says how a new revision spreads over the boards.
                properties:
                  canary:
                    description: |-
                      Canary is how many boards of each kind of hardware go first. The others wait until all of these have
                      succeeded, and the failure of one halts the rollout.
                    format: int32
                    minimum: 0
                    type: integer
                  maxConcurrent:
                    description: MaxConcurrent is the most boards that are flashed
                      at once. The default is 1.
                    format: int32
                    minimum: 1
                    type: integer
                  maxFailures:
                    description: MaxFailures is how many boards may fail. One more
                      halts the rollout. The default is 0.
                    format: int32
                    minimum: 0
                    type: integer
                  orderBy:
                    description: |-
                      OrderBy is a label key. Boards are flashed in the order of its values, and those without it last.
                      Ties go by the place in boards.names, then by name. Digits compare as numbers.
                    maxLength: 317
                    type: string
                  rollbackOnFailure:
                    description: RollbackOnFailure flashes boards back to their earlier
                      revision when the rollout halts.
                    type: boolean
                type: object
              schedule:
                description: Schedule weighs speed against memory.
                properties:
                  slackPercent:
                    description: SlackPercent is how much longer than the fastest
                      schedule found an iteration may take, to save memory. The default
                      is 5.
                    format: int32
                    minimum: 0
                    type: integer
                type: object
              subgraphs:
                description: Subgraphs are reusable graphs that actors name in `subgraph`.
                items:
                  description: Subgraph is a graph that fires as one actor. It sees
                    its own parameters, then the app's.
                  properties:
                    actors:
                      description: Actors are the nodes of the subgraph.
                      items:
                        description: 'Actor is a node of the graph: a C function,
                          a special actor or a subgraph.'
                        properties:
                          args:
                            description: 'Args are the function''s arguments: ports,
                              workingMemory, or expressions. The default is the inputs,
                              then the outputs.'
                            items:
                              description: Expr is an integer, or a Starlark expression
                                over the parameters.
                              x-kubernetes-int-or-string: true
                            type: array
                          function:
                            description: Function is the C function that is called
                              once per firing. The default is the actor's name.
                            type: string
                          init:
                            description: Init is called once, before the first iteration.
                            properties:
                              args:
                                description: Args are expressions, or ports, which
                                  stand for the buffers of the first firing. What
                                  is written there is not kept.
                                items:
                                  description: Expr is an integer, or a Starlark expression
                                    over the parameters.
                                  x-kubernetes-int-or-string: true
                                type: array
                              function:
                                description: Function is the C function.
                                type: string
                            required:
                            - function
                            type: object
                          inputs:
                            description: Inputs are the ports that consume tokens.
                            items:
                              description: Port is where an actor meets a FIFO.
                              properties:
                                access:
                                  description: Access is the actor's promise about
                                    the buffer. The default is ReadWrite.
                                  enum:
                                  - ReadWrite
                                  - ReadOnly
                                  - WriteOnly
                                  - Unused
                                  type: string
                                divisible:
                                  description: Divisible lets the actor get NULL here,
                                    with the bytes at the places that its script matched
                                    them to.
                                  type: boolean
                                name:
                                  description: Name is unique among the actor's inputs
                                    and outputs.
                                  type: string
                                orNew:
                                  description: OrNew lets an output with viewOf also
                                    carry new arrays.
                                  type: boolean
                                rate:
                                  description: Rate is the tokens per firing.
                                  x-kubernetes-int-or-string: true
                                rateByPhase:
                                  description: |-
                                    RateByPhase replaces rate for a cyclo-static actor: firings take the entries in turn.
                                    The actor's arguments and script can read the number of the entry as `phase`.
                                  items:
                                    description: Expr is an integer, or a Starlark
                                      expression over the parameters.
                                    x-kubernetes-int-or-string: true
                                  type: array
                                viewOf:
                                  description: ViewOf is for an output of arrays,
                                    and names the inputs whose storage they share.
                                    Without it, they are new.
                                  items:
                                    type: string
                                  type: array
                              required:
                              - name
                              type: object
                            type: array
                          kind:
                            description: Kind makes this a special actor, which only
                              moves tokens.
                            enum:
                            - Fork
                            - Join
                            - Broadcast
                            - Roundbuffer
                            type: string
                          name:
                            description: Name is unique in its graph.
                            type: string
                          outputs:
                            description: Outputs are the ports that produce tokens.
                            items:
                              description: Port is where an actor meets a FIFO.
                              properties:
                                access:
                                  description: Access is the actor's promise about
                                    the buffer. The default is ReadWrite.
                                  enum:
                                  - ReadWrite
                                  - ReadOnly
                                  - WriteOnly
                                  - Unused
                                  type: string
                                divisible:
                                  description: Divisible lets the actor get NULL here,
                                    with the bytes at the places that its script matched
                                    them to.
                                  type: boolean
                                name:
                                  description: Name is unique among the actor's inputs
                                    and outputs.
                                  type: string
                                orNew:
                                  description: OrNew lets an output with viewOf also
                                    carry new arrays.
                                  type: boolean
                                rate:
                                  description: Rate is the tokens per firing.
                                  x-kubernetes-int-or-string: true
                                rateByPhase:
                                  description: |-
                                    RateByPhase replaces rate for a cyclo-static actor: firings take the entries in turn.
                                    The actor's arguments and script can read the number of the entry as `phase`.
                                  items:
                                    description: Expr is an integer, or a Starlark
                                      expression over the parameters.
                                    x-kubernetes-int-or-string: true
                                  type: array
                                viewOf:
                                  description: ViewOf is for an output of arrays,
                                    and names the inputs whose storage they share.
                                    Without it, they are new.
                                  items:
                                    type: string
                                  type: array
                              required:
                              - name
                              type: object
                            type: array
                          parameters:
                            additionalProperties:
                              description: Expr is an integer, or a Starlark expression
                                over the parameters.
                              x-kubernetes-int-or-string: true
                            description: |-
                              Parameters are seen by this actor alone, and hide those of its graph. In its own expression, a name means the graph's.
                              On a subgraph's actor they are evaluated in this graph and override the subgraph's.
                            type: object
                          reentrant:
                            description: Reentrant lets the firings of an actor without
                              inputs or without outputs run in any order, or at once.
                            type: boolean
                          script:
                            description: Script is Starlark that calls match or match_bytes
                              to say which output bytes may share the address of which
                              input bytes.
                            type: string
                          subgraph:
                            description: Subgraph makes this actor one use of the
                              named subgraph, whose interfaces are its ports.
                            type: string
                          time:
                            description: Time is the cost of one firing, in any unit.
                              The default is 1.
                            x-kubernetes-int-or-string: true
                          timeByCoreType:
                            additionalProperties:
                              description: Expr is an integer, or a Starlark expression
                                over the parameters.
                              x-kubernetes-int-or-string: true
                            description: TimeByCoreType replaces time on the cores
                              of the types that it names.
                            type: object
                          timeByPhase:
                            description: TimeByPhase replaces time for a cyclo-static
                              actor.
                            items:
                              description: Expr is an integer, or a Starlark expression
                                over the parameters.
                              x-kubernetes-int-or-string: true
                            type: array
                          workingMemory:
                            description: WorkingMemory is the bytes of scratch that
                              one firing needs.
                            x-kubernetes-int-or-string: true
                        required:
                        - name
                        type: object
                      type: array
                    fifos:
                      description: Fifos join the actors and the interfaces.
                      items:
                        description: Fifo is a queue of tokens from one port to another.
                        properties:
                          delay:
                            description: Delay is the number of tokens in the queue
                              at the start.
                            x-kubernetes-int-or-string: true
                          from:
                            description: From is the producer, as actor.port, or the
                              name of an input of the subgraph.
                            type: string
                          getter:
                            description: Getter is the port, or output of the subgraph,
                              that receives what is left in a delay of persistence
                              None.
                            type: string
                          initial:
                            description: |-
                              Initial gives the delay's tokens, which are otherwise zero: one value for all, or one for each.
                              For a type that is not one of C's numbers, the values are bytes.
                            items:
                              description: Expr is an integer, or a Starlark expression
                                over the parameters.
                              x-kubernetes-int-or-string: true
                            type: array
                          memory:
                            description: Memory pins the FIFO's buffers to the board's
                              memory of that name.
                            type: string
                          persistence:
                            description: Persistence says when the delay goes back
                              to its initial tokens. The default is Permanent.
                            enum:
                            - Permanent
                            - Local
                            - None
                            type: string
                          setter:
                            description: Setter is the port, or input of the subgraph,
                              that fills a delay of persistence None.
                            type: string
                          to:
                            description: To is the consumer, as actor.port, or the
                              name of an output of the subgraph.
                            type: string
                          type:
                            description: Type is the token type. Tokens of type void
                              have no size and only order firings.
                            type: string
                        required:
                        - from
                        - to
                        - type
                        type: object
                      type: array
                    inputs:
                      description: Inputs are the input ports of the actors that use
                        the subgraph. A FIFO inside reads one by its bare name.
                      items:
                        description: Interface is a port of a subgraph. An input repeats
                          its tokens if more are read; an output keeps the last ones
                          written.
                        properties:
                          name:
                            description: Name is unique among the subgraph's inputs
                              and outputs.
                            type: string
                          rate:
                            description: Rate is the tokens that cross per firing
                              of the subgraph.
                            x-kubernetes-int-or-string: true
                        required:
                        - name
                        - rate
                        type: object
                      type: array
                    name:
                      description: Name is what actors write in `subgraph`.
                      type: string
                    outputs:
                      description: Outputs are their output ports. A FIFO inside writes
                        one by its bare name.
                      items:
                        description: Interface is a port of a subgraph. An input repeats
                          its tokens if more are read; an output keeps the last ones
                          written.
                        properties:
                          name:
                            description: Name is unique among the subgraph's inputs
                              and outputs.
                            type: string
                          rate:
                            description: Rate is the tokens that cross per firing
                              of the subgraph.
                            x-kubernetes-int-or-string: true
                        required:
                        - name
                        - rate
                        type: object
                      type: array
                    parameters:
                      additionalProperties:
                        description: Expr is an integer, or a Starlark expression
                          over the parameters.
                        x-kubernetes-int-or-string: true
                      description: Parameters are defaults. An actor that uses the
                        subgraph overrides them with its own `parameters`.
                      type: object
                  required:
                  - name
                  type: object
                type: array
              suspend:
                description: Suspend keeps every board as it is. Artifacts are still
                  built, and flashes under way finish.
                type: boolean
              types:
                additionalProperties:
                  description: Type is a token type.
                  properties:
                    alignment:
                      description: Alignment is a power of two that divides the size.
                        The default is the largest such power up to 8.
                      x-kubernetes-int-or-string: true
                    array:
                      description: Array replaces the other fields for a type whose
                        tokens are arrays.
                      properties:
                        element:
                          description: Element is the type of the elements.
                          type: string
                        extents:
                          description: Extents replaces max for arrays of one size,
                            of which no view is taken. They are placed like any buffer,
                            and not counted.
                          items:
                            description: Expr is an integer, or a Starlark expression
                              over the parameters.
                            x-kubernetes-int-or-string: true
                          type: array
                        max:
                          description: Max is the largest extent along each axis.
                            The producer sets the extents at run time, and the storage
                            comes from a pool.
                          items:
                            description: Expr is an integer, or a Starlark expression
                              over the parameters.
                            x-kubernetes-int-or-string: true
                          type: array
                        memory:
                          description: Memory pins the pool to the board's memory
                            of that name.
                          type: string
                        slots:
                          description: |-
                            Slots is how many arrays of the largest size the pool has room for. Smaller ones share a slot.
                            The default is as many as the schedule can have alive at once. With fewer, the pool may run out.
                          x-kubernetes-int-or-string: true
                      required:
                      - element
                      type: object
                    c:
                      description: C is the type's name in C. The default is its name
                        here.
                      type: string
                    size:
                      description: Size is the bytes of one token. Every type needs
                        it, except one of arrays.
                      x-kubernetes-int-or-string: true
                  type: object
                description: Types declares token types beyond C's own and those of
                  <stdint.h>.
                type: object
            required:
            - actors
            type: object
          status:
            default:
              observedGeneration: -1
            description: Status is what has been built and how far it is rolled out.
            properties:
              artifacts:
                description: Artifacts are the last good builds, one for each kind
                  of hardware.
                items:
                  description: Artifact is one build for one kind of hardware.
                  properties:
                    boards:
                      description: Boards is how many selected boards have this hardware.
                      format: int32
                      type: integer
                    configMaps:
                      description: ConfigMaps hold the files, and mount together as
                        one folder.
                      items:
                        type: string
                      type: array
                    footprint:
                      description: Footprint is the bytes of memory that the layout
                        takes.
                      format: int64
                      type: integer
                    hardware:
                      description: Hardware is the digest of the boards' hardware,
                        as in their status.
                      type: string
                    heldFor:
                      description: |-
                        HeldFor is the lost revision that another version of the engine gave for the same inputs. Boards keep
                        that one, and none gets this one, until the annotation inlay.dev/rebuild asks for it.
                      type: string
                    inputs:
                      description: Inputs is the digest of the app's graph, parameters,
                        mapping and options.
                      type: string
                    lowerBound:
                      description: LowerBound is a proven bound on the footprint,
                        for this schedule and these merges.
                      format: int64
                      type: integer
                    rebuild:
                      description: Rebuild is the digest of the annotation inlay.dev/rebuild
                        at the time.
                      type: string
                    revision:
                      description: Revision is the digest of the files, the actors'
                        sources included.
                      type: string
                    rolledOut:
                      description: RolledOut is true once a rollout of this artifact
                        has run to its end. Later failures roll no board back.
                      type: boolean
                    sources:
                      description: Sources is the digest of the actors' sources.
                      type: string
                  required:
                  - configMaps
                  - footprint
                  - lowerBound
                  - revision
                  type: object
                type: array
              boards:
                description: Boards counts the selected boards.
                properties:
                  conflicting:
                    description: Conflicting boards stay with another app.
                    format: int32
                    type: integer
                  current:
                    description: Current boards have the revision that they should.
                    format: int32
                    type: integer
                  failed:
                    description: Failed boards could not be flashed with the revision
                      that they should have.
                    format: int32
                    type: integer
                  flashing:
                    description: Flashing boards have a flash under way.
                    format: int32
                    type: integer
                  selected:
                    description: Selected boards exist and are picked by spec.boards.
                    format: int32
                    type: integer
                  summary:
                    description: Summary is current/selected.
                    type: string
                  suspended:
                    description: Suspended boards are not current and are kept as
                      they are.
                    format: int32
                    type: integer
                required:
                - current
                - selected
                type: object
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
              failures:
                description: Failures are the builds of the present spec that failed,
                  one for each kind of hardware.
                items:
                  description: BuildFailure is a run of the engine that gave no artifact.
                    It is not repeated until its inputs change.
                  properties:
                    hardware:
                      description: Hardware is the digest of the boards' hardware,
                        as in their status.
                      type: string
                    inputs:
                      description: Inputs is the digest of the app's graph, parameters,
                        mapping and options.
                      type: string
                    message:
                      description: Message gives the place, cause and fix of each
                        problem.
                      type: string
                    reason:
                      description: Reason is the kind of failure.
                      type: string
                    rebuild:
                      description: Rebuild is the digest of the annotation inlay.dev/rebuild
                        at the time.
                      type: string
                    sources:
                      description: Sources is the digest of the actors' sources, if
                        they had a part in the failure.
                      type: string
                  required:
                  - message
                  - reason
                  type: object
                type: array
              footprint:
                description: Footprint is the bytes of memory that the largest artifact's
                  layout takes.
                format: int64
                type: integer
              history:
                description: History lists the earlier artifacts that are kept, newest
                  first.
                items:
                  description: Artifact is one build for one kind of hardware.
                  properties:
                    boards:
                      description: Boards is how many selected boards have this hardware.
                      format: int32
                      type: integer
                    configMaps:
                      description: ConfigMaps hold the files, and mount together as
                        one folder.
                      items:
                        type: string
                      type: array
                    footprint:
                      description: Footprint is the bytes of memory that the layout
                        takes.
                      format: int64
                      type: integer
                    hardware:
                      description: Hardware is the digest of the boards' hardware,
                        as in their status.
                      type: string
                    heldFor:
                      description: |-
                        HeldFor is the lost revision that another version of the engine gave for the same inputs. Boards keep
                        that one, and none gets this one, until the annotation inlay.dev/rebuild asks for it.
                      type: string
                    inputs:
                      description: Inputs is the digest of the app's graph, parameters,
                        mapping and options.
                      type: string
                    lowerBound:
                      description: LowerBound is a proven bound on the footprint,
                        for this schedule and these merges.
                      format: int64
                      type: integer
                    rebuild:
                      description: Rebuild is the digest of the annotation inlay.dev/rebuild
                        at the time.
                      type: string
                    revision:
                      description: Revision is the digest of the files, the actors'
                        sources included.
                      type: string
                    rolledOut:
                      description: RolledOut is true once a rollout of this artifact
                        has run to its end. Later failures roll no board back.
                      type: boolean
                    sources:
                      description: Sources is the digest of the actors' sources.
                      type: string
                  required:
                  - configMaps
                  - footprint
                  - lowerBound
                  - revision
                  type: object
                type: array
              observedGeneration:
                description: ObservedGeneration is the generation of the spec that
                  this status describes.
                format: int64
                type: integer
              revision:
                description: Revision is that of the artifact, or a digest of their
                  revisions where there are several.
                type: string
            type: object
        required:
        - spec
        type: object
    served: true
    storage: true
    subresources:
      status: {}

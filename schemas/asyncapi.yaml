asyncapi: 3.0.0
info:
  title: streamer
  version: '1'
  description: Entity resolution as a Kafka service. Operations are the worker's. Every topic can be renamed.
defaultContentType: application/json
servers:
  kafka:
    host: localhost:9092
    protocol: kafka
channels:
  records:
    address: '{name}.records'
    description: 'Input. Key: the record''s key. Kept by age.'
    parameters:
      name:
        $ref: '#/components/parameters/name'
    messages:
      change:
        $ref: '#/components/messages/change'
  current:
    address: '{name}.current'
    description: Each record as last accepted. Compacted.
    parameters:
      name:
        $ref: '#/components/parameters/name'
    messages:
      change:
        $ref: '#/components/messages/change'
  edges:
    address: '{name}.edges'
    description: Positive edges, with no field values. Compacted.
    parameters:
      name:
        $ref: '#/components/parameters/name'
    messages:
      edge:
        $ref: '#/components/messages/edge'
  cluster-changes:
    address: '{name}.cluster-changes'
    description: Events, keyed by cluster id. Kept for ever. Read them with isolation.level=read_committed.
    parameters:
      name:
        $ref: '#/components/parameters/name'
    messages:
      event:
        $ref: '#/components/messages/event'
  group-changes:
    address: '{name}.group-changes'
    description: Events of groups. Kept for ever.
    parameters:
      name:
        $ref: '#/components/parameters/name'
    messages:
      event:
        $ref: '#/components/messages/event'
  assignments:
    address: '{name}.assignments'
    description: Each record's cluster. Compacted.
    parameters:
      name:
        $ref: '#/components/parameters/name'
    messages:
      assignment:
        $ref: '#/components/messages/assignment'
  entities:
    address: '{name}.entities'
    description: Each cluster's fused values. Compacted.
    parameters:
      name:
        $ref: '#/components/parameters/name'
    messages:
      entity:
        $ref: '#/components/messages/entity'
  relations:
    address: '{name}.relations'
    description: Possible matches and shared values, if relations.enabled is true. Compacted.
    parameters:
      name:
        $ref: '#/components/parameters/name'
    messages:
      relation:
        $ref: '#/components/messages/relation'
  decisions:
    address: '{name}.decisions'
    description: Human decisions, in one partition. Kept for ever.
    parameters:
      name:
        $ref: '#/components/parameters/name'
    messages:
      decision:
        $ref: '#/components/messages/decision'
  control:
    address: '{name}.control'
    description: Pause, resume and model switches. Kept by age.
    parameters:
      name:
        $ref: '#/components/parameters/name'
    messages:
      control:
        $ref: '#/components/messages/control'
  dead-letters:
    address: '{name}.dead-letters'
    description: Rejected messages. Kept by age.
    parameters:
      name:
        $ref: '#/components/parameters/name'
    messages:
      dead-letter:
        $ref: '#/components/messages/dead-letter'
  checkpoints:
    address: '{name}.checkpoints'
    description: The writer's position. Compacted.
    parameters:
      name:
        $ref: '#/components/parameters/name'
    messages:
      checkpoint:
        $ref: '#/components/messages/checkpoint'
  models:
    address: '{name}.models'
    description: Every model that has been live. Compacted.
    parameters:
      name:
        $ref: '#/components/parameters/name'
    messages:
      model:
        $ref: '#/components/messages/model'
operations:
  receive-records:
    action: receive
    channel:
      $ref: '#/channels/records'
  send-current:
    action: send
    channel:
      $ref: '#/channels/current'
  send-edges:
    action: send
    channel:
      $ref: '#/channels/edges'
  send-cluster-changes:
    action: send
    channel:
      $ref: '#/channels/cluster-changes'
  send-group-changes:
    action: send
    channel:
      $ref: '#/channels/group-changes'
  send-assignments:
    action: send
    channel:
      $ref: '#/channels/assignments'
  send-entities:
    action: send
    channel:
      $ref: '#/channels/entities'
  send-relations:
    action: send
    channel:
      $ref: '#/channels/relations'
  receive-decisions:
    action: receive
    channel:
      $ref: '#/channels/decisions'
  receive-control:
    action: receive
    channel:
      $ref: '#/channels/control'
  send-dead-letters:
    action: send
    channel:
      $ref: '#/channels/dead-letters'
  send-checkpoints:
    action: send
    channel:
      $ref: '#/channels/checkpoints'
  send-models:
    action: send
    channel:
      $ref: '#/channels/models'
components:
  parameters:
    name:
      description: The data set's name.
      default: streamer
  messages:
    change:
      title: Record change
      payload:
        $ref: ./change.schema.json
    event:
      title: Event
      payload:
        $ref: ./event.schema.json
    assignment:
      title: Assignment
      payload:
        $ref: ./assignment.schema.json
    entity:
      title: Entity
      payload:
        $ref: ./entity.schema.json
    relation:
      title: Relation
      payload:
        $ref: ./relation.schema.json
    edge:
      title: Edge message
      payload:
        $ref: ./edge.schema.json
    decision:
      title: Decision
      payload:
        $ref: ./decision.schema.json
    control:
      title: Control message
      payload:
        $ref: ./control.schema.json
    dead-letter:
      title: Dead letter
      payload:
        $ref: ./dead-letter.schema.json
    checkpoint:
      title: Checkpoint
      payload:
        $ref: ./checkpoint.schema.json
    model:
      title: Model part
      payload:
        $ref: ./model.schema.json

-- A field that is a message of its own, and is never searched, is one bytea column.

-- Tasks of one kind that must not wait for each other are in different queues.
alter table tasks add column queue varchar(200) collate "C" not null default '';
drop index tasks_by_due_time;
create index tasks_by_due_time on tasks (kind, queue, due_time);

alter table members add column preferred_channel_id varchar(128) not null default '';

create table channels (
  workspace_id uuid not null,
  id varchar(128) collate "C" not null,
  name varchar(200) not null,
  description text not null,
  tags varchar(200)[] not null,
  metadata_json text not null,
  kind smallint not null,
  capabilities bytea not null,
  disabled boolean not null,
  webhook bytea,
  slack bytea,
  teams bytea,
  ses bytea,
  smtp bytea,
  credentials_version int not null,
  version bigint not null,
  create_time timestamptz not null,
  creator_id uuid,
  update_time timestamptz not null,
  updater_id uuid,
  primary key (workspace_id, id)
);

create table channel_credentials (
  workspace_id uuid not null,
  id varchar(128) collate "C" not null,
  sealed text not null,
  primary key (workspace_id, id)
);

-- A session is never deleted, so that no link to one can come to mean another. Nothing refers to
-- it by foreign key, since there is then nothing to guard against.
create table sessions (
  workspace_id uuid not null,
  id varchar(128) collate "C" not null,
  state smallint not null,
  execution_id varchar(200) collate "C" not null,
  topic varchar(200) collate "C" not null,
  message text not null,
  html text not null,
  terms bytea not null,
  card_id uuid,
  gate_id uuid,
  barred_member_ids uuid[] not null,
  recipients bytea[] not null,
  subject_ids varchar(254)[] not null,
  channel_ids varchar(128)[] not null,
  steps_taken int[] not null,
  next_time timestamptz,
  expire_time timestamptz not null,
  answer bytea,
  answer_is_default boolean not null,
  decision varchar(200) not null,
  reply_json text not null,
  answered_by varchar(254)[] not null,
  reason text not null,
  settle_time timestamptz,
  version bigint not null,
  create_time timestamptz not null,
  creator_id uuid,
  update_time timestamptz not null,
  updater_id uuid,
  primary key (workspace_id, id)
);
-- These three start with workspace_id. Their conditions keep them from a look-up by id.
create index sessions_in_order on sessions (workspace_id, create_time, id) where state > 0;
create index sessions_by_next_time on sessions (workspace_id, next_time)
  where next_time is not null;
create index sessions_unanswered on sessions (workspace_id, state, create_time, id)
  where state > 2;
create index sessions_by_channel on sessions using gin (channel_ids) where channel_ids <> '{mesh}';
create index sessions_by_asker on sessions (creator_id, create_time);
create index sessions_by_subject on sessions using gin (subject_ids)
  with (gin_pending_list_limit = 256);
create index sessions_by_execution on sessions (execution_id, workspace_id)
  where execution_id <> '';
create index sessions_by_topic on sessions (topic, workspace_id, create_time) where topic <> '';
create index sessions_by_card on sessions (card_id) where card_id is not null;

create table session_entries (
  workspace_id uuid not null,
  id uuid not null,
  session_id varchar(128) collate "C" not null,
  kind smallint not null,
  subject_id varchar(254) not null,
  channel_id varchar(128) not null,
  detail text not null,
  reply_json text not null,
  reference varchar(400) not null,
  revision bigint not null,
  create_time timestamptz not null,
  primary key (workspace_id, id)
);
create index session_entries_by_session on session_entries (session_id, workspace_id);

create table inbox_items (
  workspace_id uuid not null,
  id uuid not null,
  member_id uuid not null,
  session_id varchar(128) not null,
  comment_id uuid,
  note text not null,
  version bigint not null,
  revision bigint not null,
  create_time timestamptz not null,
  primary key (workspace_id, id),
  foreign key (workspace_id, comment_id) references comments on delete cascade
    deferrable initially deferred
);
create index inbox_items_in_order on inbox_items (member_id, revision);
create index inbox_items_by_comment on inbox_items (comment_id) where comment_id is not null;

create table gates (
  workspace_id uuid not null,
  id uuid not null,
  board_id uuid not null,
  question text not null,
  terms bytea not null,
  asks_assignees boolean not null,
  routes bytea[] not null,
  protected_lane_ids uuid[] not null,
  topic varchar(200) not null,
  version bigint not null,
  create_time timestamptz not null,
  creator_id uuid,
  update_time timestamptz not null,
  updater_id uuid,
  primary key (workspace_id, id),
  foreign key (workspace_id, id) references lanes on delete cascade deferrable initially deferred
);
create index gates_by_board on gates (board_id);

-- Copied from the gates, so that a move learns all that it needs from its lanes.
alter table lanes
  add column gated boolean not null default false,
  add column source_gate_ids uuid[] not null default '{}',
  add column protected boolean not null default false;

alter table cards
  add column review_state smallint,
  add column review_gate_id uuid,
  add column review_session_id uuid,
  add column review_target_lane_id uuid,
  add column review_detail varchar(400),
  add column review_digest varchar(64),
  add column review_author_ids uuid[];
create index cards_waiting_for_room on cards (review_target_lane_id)
  where review_target_lane_id is not null;

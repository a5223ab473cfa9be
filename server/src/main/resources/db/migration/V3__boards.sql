-- A row with a delete_time is hidden, and so is all that it holds. It is either listed in
-- trash_items, or being purged, or a board that is still being imported.

create table boards (
  workspace_id uuid not null,
  id uuid not null,
  name text not null,
  description text not null,
  color varchar(7) not null,
  short_link varchar(8) not null,
  archived boolean not null,
  settings_background smallint,
  settings_attachment_mode smallint,
  settings_client_json text,
  version bigint not null,
  create_time timestamptz not null,
  creator_id uuid,
  update_time timestamptz not null,
  updater_id uuid,
  delete_time timestamptz,
  primary key (workspace_id, id)
);
create unique index boards_by_short_link on boards (short_link, workspace_id);

create table board_tallies (
  workspace_id uuid not null,
  id uuid not null,
  last_card_number int not null,
  last_activity_time timestamptz not null,
  primary key (workspace_id, id),
  foreign key (workspace_id, id) references boards deferrable initially deferred
) with (fillfactor = 50);

create table board_views (
  workspace_id uuid not null,
  board_id uuid not null,
  member_id uuid not null,
  time timestamptz not null,
  primary key (workspace_id, board_id, member_id),
  foreign key (workspace_id, board_id) references boards on delete cascade
);

create table lanes (
  workspace_id uuid not null,
  id uuid not null,
  board_id uuid not null,
  name text not null,
  rank bigint not null,
  color varchar(7) not null,
  type varchar(200) not null,
  client_json text not null,
  width smallint not null,
  collapsed boolean not null,
  archived boolean not null,
  category smallint not null,
  wip_limit int not null,
  wip_enforced boolean not null,
  card_count int not null check (card_count >= 0),
  wip_status smallint not null,
  version bigint not null,
  create_time timestamptz not null,
  creator_id uuid,
  update_time timestamptz not null,
  updater_id uuid,
  delete_time timestamptz,
  primary key (workspace_id, id),
  foreign key (workspace_id, board_id) references boards deferrable initially deferred
) with (fillfactor = 50);
create index lanes_in_order on lanes (board_id, rank);

create table labels (
  workspace_id uuid not null,
  id uuid not null,
  board_id uuid not null,
  name text not null,
  color varchar(7) not null,
  use_count int not null check (use_count >= 0),
  version bigint not null,
  create_time timestamptz not null,
  creator_id uuid,
  update_time timestamptz not null,
  updater_id uuid,
  delete_time timestamptz,
  primary key (workspace_id, id),
  foreign key (workspace_id, board_id) references boards deferrable initially deferred
);
create index labels_by_board on labels (board_id);

create table cards (
  workspace_id uuid not null,
  id uuid not null,
  board_id uuid not null,
  -- No foreign key: a move has read its lane under the lock, and checking again slows every move.
  lane_id uuid not null,
  number int not null,
  title text not null,
  rank bigint not null,
  description text not null,
  priority smallint not null,
  start_date date,
  start_time timestamptz,
  due_date date,
  due_time timestamptz,
  due_complete boolean not null,
  cover_color varchar(7),
  cover_attachment_id uuid,
  cover_image_url text,
  assignee_ids uuid[] not null,
  assignee_names varchar(200)[] not null,
  label_ids uuid[] not null,
  -- Labels that are in the trash, and that the card gets back if they are restored.
  trashed_label_ids uuid[] not null default '{}',
  archived boolean not null,
  badges_check_items int not null,
  badges_check_items_done int not null,
  badges_comments int not null,
  badges_attachments int not null,
  last_activity_time timestamptz not null,
  version bigint not null,
  create_time timestamptz not null,
  creator_id uuid,
  update_time timestamptz not null,
  updater_id uuid,
  delete_time timestamptz,
  primary key (workspace_id, id),
  foreign key (workspace_id, board_id) references boards deferrable initially deferred
) with (fillfactor = 80);
create unique index cards_by_number on cards (board_id, number, workspace_id);
create index cards_in_order on cards (lane_id, rank);

create table checklists (
  workspace_id uuid not null,
  id uuid not null,
  card_id uuid not null,
  name text not null,
  rank bigint not null,
  version bigint not null,
  create_time timestamptz not null,
  creator_id uuid,
  update_time timestamptz not null,
  updater_id uuid,
  delete_time timestamptz,
  primary key (workspace_id, id),
  foreign key (workspace_id, card_id) references cards deferrable initially deferred
);
create index checklists_in_order on checklists (card_id, rank);

create table check_items (
  workspace_id uuid not null,
  id uuid not null,
  checklist_id uuid not null,
  text text not null,
  rank bigint not null,
  done boolean not null,
  due_date date,
  due_time timestamptz,
  assignee_id uuid,
  assignee_name varchar(200) not null,
  version bigint not null,
  create_time timestamptz not null,
  creator_id uuid,
  update_time timestamptz not null,
  updater_id uuid,
  delete_time timestamptz,
  primary key (workspace_id, id),
  foreign key (workspace_id, checklist_id) references checklists deferrable initially deferred
);
create index check_items_in_order on check_items (checklist_id, rank);

create table comments (
  workspace_id uuid not null,
  id uuid not null,
  card_id uuid not null,
  text text not null,
  author_id uuid,
  author_name varchar(200) not null,
  mentioned_member_ids uuid[] not null,
  version bigint not null,
  create_time timestamptz not null,
  creator_id uuid,
  update_time timestamptz not null,
  updater_id uuid,
  delete_time timestamptz,
  primary key (workspace_id, id),
  foreign key (workspace_id, card_id) references cards deferrable initially deferred
);
create index comments_in_order on comments (card_id, create_time, id);

create table attachments (
  workspace_id uuid not null,
  id uuid not null,
  card_id uuid not null,
  name text not null,
  url text not null,
  media_type varchar(200) not null,
  version bigint not null,
  create_time timestamptz not null,
  creator_id uuid,
  update_time timestamptz not null,
  updater_id uuid,
  delete_time timestamptz,
  primary key (workspace_id, id),
  foreign key (workspace_id, card_id) references cards deferrable initially deferred
);
create index attachments_by_card on attachments (card_id);

create table trash_items (
  workspace_id uuid not null,
  id uuid not null,
  kind smallint not null,
  board_id uuid not null,
  card_id uuid,
  title varchar(200) not null,
  delete_time timestamptz not null,
  deleter_id uuid,
  purge_time timestamptz not null,
  primary key (workspace_id, id)
);
create index trash_items_by_board on trash_items (board_id);
create index trash_items_by_card on trash_items (card_id);

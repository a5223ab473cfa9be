-- What all nodes share. It has one row, in the operator's workspace, or none while all is as usual.
create table installations (
  workspace_id uuid not null,
  id uuid not null,
  deliveries_paused boolean not null default false,
  key_number int not null,
  oldest_key_number int not null,
  version bigint not null,
  update_time timestamptz not null,
  updater_id uuid,
  primary key (workspace_id, id)
);

alter table workspaces add column storage_quota_bytes bigint not null default 0;

-- What a workspace with a quota had left when it was last measured. It stays out of the log.
create table free_storage (
  workspace_id uuid primary key,
  bytes bigint not null
);
create index free_storage_used_up on free_storage (workspace_id) where bytes <= 0;

-- Where the counter jumped to after a restore. No watch resumes before it, but the log there is kept.
alter table counters add column restarted_at bigint not null default 0;

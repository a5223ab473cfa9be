-- Earlier servers would offer cards that are blocked or exhausted, so they must not run on this schema.

-- Ids that callers have chosen. A row outlives its resource, so that its id is never used again.
create table chosen_ids (
  workspace_id uuid not null,
  id uuid not null,
  noun varchar(32) not null,
  scope_id uuid,
  primary key (workspace_id, id)
);
-- A table's id names a relation, and a member's a rate limit, so these are unique on the server.
create unique index chosen_ids_everywhere on chosen_ids (id) where noun in ('table', 'member');

-- The messages of commits, until they are in the message log.
create table outbox_messages (
  workspace_id uuid not null,
  id uuid not null,
  revision bigint not null,
  step int not null,
  message_id varchar(200) not null,
  topic varchar(255) not null,
  json text not null,
  publisher_id uuid,
  primary key (workspace_id, id)
);
create index outbox_messages_in_order on outbox_messages (workspace_id, revision, step);
create index outbox_messages_by_id on outbox_messages (workspace_id, message_id);

alter table lanes
  add column max_attempts int not null default 0,
  add column retry_pause bytea,
  add column failed_lane_id uuid;

alter table board_tallies add column has_blockers boolean not null default false;

alter table cards
  add column claim_lane_id uuid,
  add column claim_progress varchar(200),
  add column attempts int not null default 0,
  add column last_error text not null default '',
  add column retry_time timestamptz,
  add column exhausted boolean not null default false,
  add column blocker_ids uuid[] not null default '{}',
  add column parent_id uuid,
  add column related_ids uuid[] not null default '{}',
  add column blocked boolean not null default false,
  add column child_count int not null default 0,
  add column done_child_count int not null default 0;

update cards set claim_lane_id = lane_id where claim_id is not null;

create index cards_by_lease on cards (workspace_id, claim_expire_time) where claim_id is not null;
create index cards_by_parent on cards (parent_id) where parent_id is not null;
create index cards_by_blocker on cards using gin (blocker_ids) with (fastupdate = off)
  where blocker_ids <> '{}';
create index cards_by_related on cards using gin (related_ids) with (fastupdate = off)
  where related_ids <> '{}';

-- The cards that nothing but time keeps from being claimed. Those with no such time come first in
-- each lane, by rank. The index and the view must have the same expressions. The sum keeps the
-- planner from walking cards_in_order instead.
create index cards_free on cards (
  lane_id, coalesce(start_date, '-infinity'), coalesce(greatest(start_time, retry_time), '-infinity'), (rank + 0))
  where claim_id is null and delete_time is null and not archived and not blocked and not exhausted;

create view free_cards as
  select workspace_id, id, lane_id, rank + 0 as rank, label_ids,
    coalesce(start_date, '-infinity') as first_day,
    coalesce(greatest(start_time, retry_time), '-infinity') as first_time
  from cards
  where claim_id is null and delete_time is null and not archived and not blocked and not exhausted;

-- The same for each label of those cards. Triggers keep it, since cards are also written in bulk.
create table free_card_labels (
  workspace_id uuid not null,
  id uuid not null,
  label_id uuid not null,
  lane_id uuid not null,
  first_day date not null,
  first_time timestamptz not null,
  rank bigint not null,
  primary key (workspace_id, id, label_id)
);
create index free_card_labels_in_order on free_card_labels (label_id, lane_id, first_day, first_time, rank);

insert into free_card_labels
  select workspace_id, id, unnest(label_ids), lane_id, first_day, first_time, rank from free_cards;

-- A plan that is cached while the tables are small must not scan them once they are large.
create function index_card_labels() returns trigger language plpgsql set enable_seqscan = off as $$
begin
  delete from free_card_labels where workspace_id = old.workspace_id and id = old.id;
  -- As the view has it. Asked for one card, that could be read through the whole of its index.
  if new.claim_id is null and new.delete_time is null and not (new.archived or new.blocked or new.exhausted) then
    insert into free_card_labels
      select new.workspace_id, new.id, unnest(new.label_ids), new.lane_id, coalesce(new.start_date, '-infinity'),
        coalesce(greatest(new.start_time, new.retry_time), '-infinity'), new.rank
      on conflict do nothing;
  end if;
  return null;
end $$;

create trigger labelled_card_added after insert on cards for each row
  when (new.label_ids <> '{}') execute function index_card_labels();
create trigger labelled_card_changed after update of
  label_ids, lane_id, rank, start_date, start_time, retry_time, claim_id, delete_time, archived, blocked, exhausted
  on cards for each row
  when (old.label_ids <> '{}' or new.label_ids <> '{}') execute function index_card_labels();
create trigger labelled_card_removed after delete on cards for each row
  when (old.label_ids <> '{}') execute function index_card_labels();

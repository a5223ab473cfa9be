alter table cards add column client_json text not null default '';
alter table attachments add column mode varchar(4) not null default '';
alter table anchors add column misplaced boolean not null default false;
alter table snapshots add column lane_count int, add column card_count int;
alter table grids
  add column default_page_size int not null default 0,
  add column row_actions bytea[] not null default '{}';
-- Whether it went to the trash because its anchor did.
alter table comments add column with_anchor boolean not null default false;
alter table sessions add column redeem_time timestamptz;

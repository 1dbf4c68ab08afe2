BEGIN TRANSACTION;
CREATE TABLE alembic_version (
	version_num VARCHAR(32) NOT NULL, 
	CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num)
);
INSERT INTO "alembic_version" VALUES('0001');
CREATE TABLE tk_cells (
	table_id TEXT NOT NULL, 
	cell INTEGER NOT NULL, 
	quantity INTEGER NOT NULL, 
	page INTEGER NOT NULL, 
	"row" INTEGER NOT NULL, 
	"column" INTEGER NOT NULL, 
	home_row INTEGER NOT NULL, 
	home_column INTEGER NOT NULL, 
	line INTEGER NOT NULL, 
	field INTEGER NOT NULL, 
	part INTEGER NOT NULL, 
	last INTEGER NOT NULL, 
	status INTEGER NOT NULL, 
	moved INTEGER NOT NULL, 
	finding INTEGER NOT NULL, 
	placement INTEGER NOT NULL, 
	text TEXT NOT NULL, 
	cause TEXT NOT NULL, 
	inputs TEXT NOT NULL, 
	keys TEXT NOT NULL, 
	printed REAL, 
	computed REAL, 
	value REAL, 
	confidence REAL, 
	proposal REAL, 
	PRIMARY KEY (table_id, cell), 
	FOREIGN KEY(table_id) REFERENCES tk_tables (id)
)
 WITHOUT ROWID

;
INSERT INTO "tk_cells" VALUES('sample',0,0,0,0,0,0,0,2,2,1,0,0,0,-1,-1,'2','','{"x": 1}','[1.0,null,null]',2.0,2.0,2.0,NULL,NULL);
INSERT INTO "tk_cells" VALUES('sample',1,1,0,0,0,0,0,2,3,1,-1,0,0,-1,-1,'10.0','','{"x": 1, "D": 10}','[1.0,10.0,9.0]',10.0,10.0,10.0,NULL,NULL);
INSERT INTO "tk_cells" VALUES('sample',2,1,0,0,1,0,1,2,4,1,-1,2,0,1,-1,'2.00','decimal-shift','{"x": 1, "D": 20}','[1.0,20.0,19.0]',2.0,20.0,20.0,0.9,NULL);
INSERT INTO "tk_cells" VALUES('sample',3,1,0,0,2,0,2,2,5,1,-1,0,0,-1,0,'30.0','','{"x": 1, "D": 30}','[1.0,30.0,29.0]',30.0,30.0,30.0,NULL,NULL);
INSERT INTO "tk_cells" VALUES('sample',4,0,0,1,0,1,0,3,2,1,0,0,0,-1,-1,'4','','{"x": 2}','[2.0,null,null]',4.0,4.0,4.0,NULL,NULL);
INSERT INTO "tk_cells" VALUES('sample',5,1,0,1,0,1,1,3,3,1,-1,0,1,-1,2,'40.0','shifted-row','{"x": 2, "D": 20}','[2.0,20.0,19.0]',40.0,40.0,40.0,0.9,NULL);
INSERT INTO "tk_cells" VALUES('sample',6,1,0,1,1,1,2,3,4,1,-1,0,1,-1,2,'60.0','shifted-row','{"x": 2, "D": 30}','[2.0,30.0,29.0]',60.0,60.0,60.0,0.9,NULL);
INSERT INTO "tk_cells" VALUES('sample',7,1,0,1,2,-1,-1,3,5,1,-1,6,0,-1,3,'60.0','repeated-tail','{"x": 2}','[2.0,null,null]',60.0,NULL,NULL,0.9,NULL);
INSERT INTO "tk_cells" VALUES('sample',8,0,0,2,0,2,0,4,2,1,0,0,0,-1,-1,'6','','{"x": 3}','[3.0,null,null]',6.0,6.0,6.0,NULL,NULL);
INSERT INTO "tk_cells" VALUES('sample',9,1,0,2,0,2,0,4,3,1,-1,0,0,-1,-1,'30.0','','{"x": 3, "D": 10}','[3.0,10.0,9.0]',30.0,30.0,30.0,NULL,NULL);
INSERT INTO "tk_cells" VALUES('sample',10,1,0,2,1,2,1,4,4,1,-1,5,0,4,-1,'71.0','unexplained','{"x": 3, "D": 20}','[3.0,20.0,19.0]',71.0,60.0,NULL,0.9,61.0);
INSERT INTO "tk_cells" VALUES('sample',11,1,0,2,2,2,2,4,5,1,-1,0,0,-1,0,'90.0','','{"x": 3, "D": 30}','[3.0,30.0,29.0]',90.0,90.0,90.0,NULL,NULL);
CREATE TABLE tk_decisions (
	number INTEGER NOT NULL, 
	uid TEXT NOT NULL, 
	table_id TEXT NOT NULL, 
	action TEXT NOT NULL, 
	subject TEXT NOT NULL, 
	note TEXT NOT NULL, 
	made TEXT NOT NULL, 
	marks TEXT NOT NULL, 
	undone TEXT, 
	PRIMARY KEY (number), 
	UNIQUE (uid)
);
INSERT INTO "tk_decisions" VALUES(1,'8c1eb69251554694bd1faecd38fe5719','sample','keep','finding 2 (decimal-shift, line 2)','so in the book','2026-12-19T18:51:20.079889+00:00','[{"aspect": "number", "name": "y", "line": 2, "field": 4, "part": 1, "text": "2.00", "headings": {"x": "1", "D": "20"}, "value": 2.0, "last": -2, "shift": null}]',NULL);
INSERT INTO "tk_decisions" VALUES(2,'8d01a50523864c06a0d14f48d5d7d429','sample','accept','finding 3 (shifted-row, line 3)','','2026-12-19T18:51:20.086588+00:00','[{"aspect": "place", "name": "y", "line": 3, "field": 3, "part": 1, "text": "40.0", "headings": {"x": "2", "D": "10"}, "value": null, "last": 0, "shift": [0, 1]}, {"aspect": "place", "name": "y", "line": 3, "field": 4, "part": 1, "text": "60.0", "headings": {"x": "2", "D": "20"}, "value": null, "last": 0, "shift": [0, 1]}]','2026-12-19T18:51:20.092277+00:00');
CREATE TABLE tk_findings (
	table_id TEXT NOT NULL, 
	number INTEGER NOT NULL, 
	scope TEXT NOT NULL, 
	cause TEXT NOT NULL, 
	message TEXT NOT NULL, 
	printed_text TEXT, 
	corrected_text TEXT, 
	quantity TEXT, 
	line INTEGER, 
	field INTEGER, 
	cell_count INTEGER NOT NULL, 
	confidence REAL, 
	effect REAL, 
	PRIMARY KEY (table_id, number), 
	FOREIGN KEY(table_id) REFERENCES tk_tables (id)
)
 WITHOUT ROWID

;
INSERT INTO "tk_findings" VALUES('sample',1,'header','misread-header','80 is 30.','80','30',NULL,1,5,3,0.99,0.6);
INSERT INTO "tk_findings" VALUES('sample',2,'cell','decimal-shift','A slip.','2.00','20.0','y',2,4,1,0.9,0.9);
INSERT INTO "tk_findings" VALUES('sample',3,'row','shifted-row','Shifted.',NULL,NULL,NULL,3,3,2,1.0,0.0);
INSERT INTO "tk_findings" VALUES('sample',4,'row','repeated-tail','Repeated.',NULL,NULL,NULL,3,5,1,1.0,0.0);
INSERT INTO "tk_findings" VALUES('sample',5,'cell','unexplained','Doubtful.','71.0',NULL,NULL,4,4,1,1.0,0.0);
INSERT INTO "tk_findings" VALUES('sample',6,'table','convention','Truncated.',NULL,NULL,NULL,NULL,NULL,0,1.0,0.0);
CREATE TABLE tk_layouts (
	table_id TEXT NOT NULL, 
	pages TEXT NOT NULL, 
	key_cells TEXT NOT NULL, 
	grid TEXT NOT NULL, 
	image_data BLOB, 
	PRIMARY KEY (table_id), 
	FOREIGN KEY(table_id) REFERENCES tk_tables (id)
);
INSERT INTO "tk_layouts" VALUES('sample','[{"title":"Page","first_line":1,"last_line":4}]','[{"key":"x","page":0,"along":"row","text":["1","2","3"],"line":[2,3,4],"field":[1,1,1],"value":[1.0,2.0,3.0],"finding":[-1,-1,-1]},{"key":"D","page":0,"along":"column","text":["10","20","80"],"line":[1,1,1],"field":[3,4,5],"value":[10.0,20.0,30.0],"finding":[-1,-1,0]}]','{"rows":[["x","w","10","20","80"],["1","2","10.0","2.00","30.0"],["2","4","40.0","60.0","60.0"],["3","6","30.0","71.0","90.0"]],"lines":[1,2,3,4],"caption":"Çizelge ۱","raw":["x,w,10,20,80","1,2,10.0,2.00,30.0","2,4,40.0,60.0,60.0","3,6,30.0,71.0,90.0"],"boxes":[[1,3,1,0.1,0.2,0.3,0.4,90.0]],"spans":[[1,0,0,0]],"decimal":"."}',X'89504E4700FF');
CREATE TABLE tk_overrides (
	table_id TEXT NOT NULL, 
	cell INTEGER NOT NULL, 
	last INTEGER NOT NULL, 
	status INTEGER NOT NULL, 
	moved INTEGER NOT NULL, 
	inputs TEXT NOT NULL, 
	keys TEXT NOT NULL, 
	decision TEXT NOT NULL, 
	note TEXT NOT NULL, 
	computed REAL, 
	value REAL, 
	PRIMARY KEY (table_id, cell), 
	FOREIGN KEY(table_id) REFERENCES tk_tables (id)
)
 WITHOUT ROWID

;
INSERT INTO "tk_overrides" VALUES('sample',2,-2,4,0,'{"x": 1, "D": 20}','[1.0,20.0,19.0]','keep','so in the book',20.0,2.0);
CREATE TABLE tk_settings (
	name TEXT NOT NULL, 
	value TEXT NOT NULL, 
	PRIMARY KEY (name)
)
 WITHOUT ROWID

;
CREATE TABLE tk_tables (
	id TEXT NOT NULL, 
	bundled INTEGER NOT NULL, 
	position INTEGER NOT NULL, 
	view_name TEXT NOT NULL, 
	title TEXT NOT NULL, 
	source TEXT NOT NULL, 
	citation TEXT NOT NULL, 
	info TEXT NOT NULL, 
	calibrations TEXT NOT NULL, 
	key_texts TEXT NOT NULL, 
	origin TEXT, 
	PRIMARY KEY (id)
)
 WITHOUT ROWID

;
INSERT INTO "tk_tables" VALUES('sample',0,1,'sample','A sample','sample.csv','Nobody, 1900','{"id":"sample","source":"sample.csv","keys":[{"name":"x","unit":"l/s","title":"Flow","original":"Debi","label":false,"follows":null,"formula":null},{"name":"D","unit":"mm","title":"Size","original":"","label":false,"follows":null,"formula":null},{"name":"bore","unit":"mm","title":"","original":"","label":false,"follows":"D","formula":"D - wall"}],"quantities":[{"name":"w","keys":["x"],"unit":"m/s","title":"","original":"","formula":"2*x","approximate":false,"echo":false,"textual":false},{"name":"y","keys":["x","D"],"unit":"m","title":"Loss","original":"","formula":"x*D","approximate":false,"echo":false,"textual":false}],"title":"A sample","original":"","citation":"Nobody, 1900","constants":[{"name":"wall","value":1.0,"fit":false}],"claims":[{"says":"Equation 1","quantity":"y","formula":"x*D","line":1,"where":null,"within":0.01}],"rules":["y > w"],"labels":{"bend":"dirsek"},"pipe":{"flow":"x","size":"D","bore":"bore","loss":"y","velocity":null,"fittings":null,"materials":null,"roughness":null},"decimal":"."}','{"w":{"kind":"exact","formula":"2*x","constants":{},"scatter":0.0,"truncated":false,"summary":""},"y":{"kind":"approximate","formula":"k*x*D","constants":{"k":1.0},"scatter":0.01,"truncated":true,"summary":"Checked."}}','{"x":[],"D":[],"bore":[]}',NULL);
CREATE TABLE tk_variables (
	table_id TEXT NOT NULL, 
	position INTEGER NOT NULL, 
	name TEXT NOT NULL, 
	role TEXT NOT NULL, 
	unit TEXT NOT NULL, 
	title TEXT NOT NULL, 
	original TEXT NOT NULL, 
	view_column TEXT, 
	formula TEXT, 
	law TEXT, 
	PRIMARY KEY (table_id, position), 
	FOREIGN KEY(table_id) REFERENCES tk_tables (id)
)
 WITHOUT ROWID

;
INSERT INTO "tk_variables" VALUES('sample',0,'w','quantity','m/s','','','w','2*x','');
INSERT INTO "tk_variables" VALUES('sample',1,'y','quantity','m','Loss','','y','x*D','Checked.');
INSERT INTO "tk_variables" VALUES('sample',2,'x','key','l/s','Flow','Debi','x',NULL,NULL);
INSERT INTO "tk_variables" VALUES('sample',3,'D','key','mm','Size','','D',NULL,NULL);
INSERT INTO "tk_variables" VALUES('sample',4,'bore','key','mm','','','bore','D - wall',NULL);
CREATE VIEW tk_current AS
-- The verdicts, with the standing review decisions applied.
SELECT c.table_id, c.cell, c.quantity, c.page, c.line, c.field, c.part, c.text, c.printed, c.cause,
  coalesce(o.inputs, c.inputs) AS inputs,
  coalesce(o.keys, c.keys) AS keys,
  CASE WHEN o.cell IS NULL THEN c.computed ELSE o.computed END AS computed,
  CASE WHEN o.cell IS NULL THEN c.value ELSE o.value END AS value,
  coalesce(o.last, c.last) AS last,
  coalesce(o.status, c.status) AS status,
  CASE coalesce(o.status, c.status)
    WHEN 0 THEN 'confirmed' WHEN 1 THEN 'plausible' WHEN 2 THEN 'corrected' WHEN 3 THEN 'recomputed'
    WHEN 4 THEN 'unchecked' WHEN 5 THEN 'suspect' WHEN 6 THEN 'spurious' END AS status_label,
  coalesce(o.moved, c.moved) AS moved, o.decision, o.note
FROM tk_cells AS c
LEFT JOIN tk_overrides AS o ON o.table_id = c.table_id AND o.cell = c.cell;
CREATE VIEW cells AS
-- One row for each printed value.
SELECT c.table_id, v.name AS quantity, v.unit,
  t.source, c.line, c.field, c.part,  -- where it is printed, counting from 1
  c.inputs,                           -- JSON of the keys where it belongs
  c.text AS printed_text, c.printed,
  c.computed,                         -- the calibrated law, unrounded
  c.value,                            -- the clean value
  c.status_label AS status,
  c.moved,                            -- 1 if printed under another key than its own
  nullif(c.cause, '') AS cause,
  c.decision, nullif(c.note, '') AS note  -- of a reviewer
FROM tk_current AS c
CROSS JOIN tk_variables AS v ON v.table_id = c.table_id AND v.position = c.quantity
CROSS JOIN tk_tables AS t ON t.id = c.table_id
WHERE v.role != 'echo';
CREATE VIEW findings AS
-- One row for each cause of disagreement.
SELECT f.table_id, t.source, f.line, f.field, f.scope, f.cause, f.printed_text, f.corrected_text,
  f.cell_count, f.confidence, f.message,
  f.number  -- within its table, as `tablekit review --finding` takes it
FROM tk_findings AS f
JOIN tk_tables AS t ON t.id = f.table_id;
CREATE VIEW tables AS
-- One row for each table, with the name of its clean view.
SELECT id AS table_id, view_name, title, source, citation, bundled
FROM tk_tables
ORDER BY bundled DESC, position;
CREATE VIEW columns AS
-- One row for each key and quantity of the clean views, with its unit.
SELECT v.table_id, t.view_name, v.view_column AS column_name, v.name, v.role, v.unit, v.title,
  v.original, v.formula, v.law
FROM tk_variables AS v
JOIN tk_tables AS t ON t.id = v.table_id
WHERE v.role != 'echo';
CREATE VIEW "sample" AS
-- A sample: clean values from sample.csv
SELECT
  k0 AS "x",  -- Flow [l/s]
  k1 AS "D",  -- Size [mm]
  k2 AS "bore",  -- bore [mm]
  v0 AS "w",  -- w [m/s]
  v1 AS "y",  -- Loss [m]
  s0 AS "w_status",  -- how far to trust w
  s1 AS "y_status"  -- how far to trust y
FROM (WITH tk_block0 AS (
  SELECT min(cell) AS start,
    max(CAST(json_extract(keys, '$[0]') AS REAL)) AS k0,
    max(CAST(json_extract(keys, '$[1]') AS REAL)) AS k1,
    max(CAST(json_extract(keys, '$[2]') AS REAL)) AS k2,
    max(CASE quantity WHEN 0 THEN value END) AS v0,
    max(CASE quantity WHEN 0 THEN status_label END) AS s0
  FROM (SELECT *, row_number() OVER (PARTITION BY inputs, quantity ORDER BY cell) AS copy FROM tk_current
    WHERE table_id = 'sample' AND status != 6 AND quantity IN (0))
  GROUP BY inputs, copy),
tk_block1 AS (
  SELECT min(cell) AS start,
    max(CAST(json_extract(keys, '$[0]') AS REAL)) AS k0,
    max(CAST(json_extract(keys, '$[1]') AS REAL)) AS k1,
    max(CAST(json_extract(keys, '$[2]') AS REAL)) AS k2,
    max(CASE quantity WHEN 1 THEN value END) AS v1,
    max(CASE quantity WHEN 1 THEN status_label END) AS s1
  FROM (SELECT *, row_number() OVER (PARTITION BY inputs, quantity ORDER BY cell) AS copy FROM tk_current
    WHERE table_id = 'sample' AND status != 6 AND quantity IN (1))
  GROUP BY inputs, copy)
  SELECT tk_block0.start, tk_block0.k0, tk_block0.k1, tk_block0.k2, tk_block0.v0, tk_block0.s0, NULL AS v1, NULL AS s1 FROM tk_block0
  LEFT JOIN tk_block1 ON tk_block1.k0 IS tk_block0.k0 WHERE 1 AND tk_block1.start IS NULL
  UNION ALL
  SELECT tk_block1.start, tk_block1.k0, tk_block1.k1, tk_block1.k2, tk_block0.v0, tk_block0.s0, tk_block1.v1, tk_block1.s1 FROM tk_block1
  LEFT JOIN tk_block0 ON tk_block0.k0 IS tk_block1.k0 WHERE 1)
GROUP BY k0, k1, k2, v0, v1, s0, s1
ORDER BY min(start);
COMMIT;

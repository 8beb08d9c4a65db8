//go:build linux

package main

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"

	_ "github.com/lib/pq"

	"github.com/geoauth/gisd/geoauth/feature"
)

// A postgres is a scratch cluster.
type postgres struct {
	*sql.DB
	ctx           context.Context
	data, address string
	owner         *syscall.Credential // PostgreSQL refuses to run as root
}

// The data fits in memory, plans are made once, and nothing is compiled or run in parallel for one small query.
const settings = "-c listen_addresses=127.0.0.1 -c unix_socket_directories= -c shared_buffers=4GB -c work_mem=256MB " +
	"-c maintenance_work_mem=1GB -c max_wal_size=8GB -c random_page_cost=1.1 -c jit=off -c max_parallel_workers_per_gather=0 " +
	"-c plan_cache_mode=force_generic_plan -c autovacuum=off"

func startPostgres(ctx context.Context, dir string) (*postgres, error) {
	p := &postgres{ctx: ctx, data: filepath.Join(dir, "cluster")}
	if _, err := os.Stat(filepath.Join(*pgBin, "initdb")); err != nil {
		return nil, fmt.Errorf("%w: install postgresql-15, postgresql-15-postgis-3, postgresql-15-pgrouting and gdal-bin", err)
	}
	if os.Geteuid() == 0 {
		account, err := user.Lookup("postgres")
		if err != nil {
			return nil, err
		}
		uid, _ := strconv.Atoi(account.Uid)
		gid, _ := strconv.Atoi(account.Gid)
		p.owner = &syscall.Credential{Uid: uint32(uid), Gid: uint32(gid)}
		if err := os.Chown(dir, uid, gid); err != nil {
			return nil, err
		}
	}
	port, err := freePort()
	if err != nil {
		return nil, err
	}
	p.address = fmt.Sprintf("host=127.0.0.1 port=%d user=bench dbname=postgres sslmode=disable", port)
	if err := p.control("initdb", "-A", "trust", "-U", "bench", "-E", "UTF8", "--no-locale"); err != nil {
		return nil, err
	}
	if err := p.control("pg_ctl", "start", "-w", "-l", filepath.Join(p.data, "log"), "-o", fmt.Sprintf("-p %d %s", port, settings)); err != nil {
		return nil, err
	}
	p.DB, err = sql.Open("postgres", p.address)
	if err == nil {
		err = p.run("CREATE EXTENSION postgis; CREATE EXTENSION pgrouting")
	}
	if err != nil {
		p.stop()
	}
	return p, err
}

func (p *postgres) control(program string, args ...string) error {
	c := exec.Command(filepath.Join(*pgBin, program), append(args, "-D", p.data)...)
	c.Dir = filepath.Dir(p.data)
	c.SysProcAttr = &syscall.SysProcAttr{Credential: p.owner}
	return finish(c)
}

func (p *postgres) stop() { _ = p.control("pg_ctl", "stop", "-m", "immediate") }

func (p *postgres) run(statements string) error {
	for statement := range strings.SplitSeq(statements, ";") {
		if _, err := p.ExecContext(p.ctx, statement); err != nil {
			return fmt.Errorf("%.60s: %w", statement, err)
		}
	}
	return nil
}

// load is what publishing is held against: the file into a table, and its index.
func (p *postgres) load(l *layer) error {
	path := l.path
	if strings.HasSuffix(path, ".gz") {
		path = "/vsigzip/" + path
	}
	return errors.Join(
		finish(exec.CommandContext(p.ctx, "ogr2ogr", "--config", "PG_USE_COPY", "YES", "-f", "PostgreSQL", "PG:"+p.address, path,
			"-nln", "loaded", "-nlt", "GEOMETRY", "-lco", "GEOMETRY_NAME=geom", "-lco", "FID=fid", "-lco", "SPATIAL_INDEX=NONE")),
		p.run("CREATE INDEX ON loaded USING gist (geom)"))
}

// prepare gives the peer its best, untimed: properties as ready text, small pieces, and tables in the order of their index.
func (p *postgres) prepare(l *layer) error {
	table := func(name, geometry string) string {
		return fmt.Sprintf(`CREATE TABLE %[1]s AS SELECT * FROM (SELECT fid, (to_jsonb(t) - 'geom' - 'fid')::text AS properties, %[2]s AS geom
			FROM loaded t) s ORDER BY geom; CREATE INDEX ON %[1]s USING gist (geom);`, name, geometry)
	}
	geography := func(name string) string {
		return fmt.Sprintf(`ALTER TABLE %[1]s ADD geog geography GENERATED ALWAYS AS (geom::geography) STORED;
			CREATE INDEX ON %[1]s USING gist (geog);`, name)
	}
	var err error
	switch l.kind {
	case feature.Points:
		err = p.run(table("points", "geom") + geography("points") +
			"ALTER TABLE points ADD name text GENERATED ALWAYS AS (properties::jsonb ->> 'name') STORED; CREATE INDEX ON points (name)")
	case feature.Line:
		err = p.prepareRoads(l)
	default:
		err = p.run(table("pieces", "ST_Subdivide(ST_MakeValid(geom), 64)") + geography("pieces") + table("outlines", "ST_Subdivide(ST_Boundary(geom), 32)"))
	}
	return errors.Join(err, p.run("VACUUM ANALYZE; CHECKPOINT"))
}

func (p *postgres) clear() error {
	return p.run("DROP TABLE IF EXISTS loaded, points, pieces, outlines, segments, junctions; CHECKPOINT")
}

func (p *postgres) prepareRoads(l *layer) error {
	tx, err := p.BeginTx(p.ctx, nil)
	if err != nil {
		return err
	}
	defer func() { _ = tx.Rollback() }()
	if _, err := tx.Exec(`CREATE TABLE segments (id serial PRIMARY KEY, source int, target int, geom geometry,
		cost float8 GENERATED ALWAYS AS (ST_Length(geom::geography, false)) STORED)`); err != nil {
		return err
	}
	insert, err := tx.Prepare("COPY segments (source, target, geom) FROM STDIN")
	if err != nil {
		return err
	}
	err = l.segments(func(from, to int, points []feature.Point) error {
		var text []string
		for _, at := range points {
			text = append(text, fmt.Sprint(at.X, at.Y))
		}
		_, err := insert.Exec(from, to, "SRID=4326;LINESTRING("+strings.Join(text, ",")+")")
		return err
	})
	if err := errors.Join(err, insert.Close(), tx.Commit()); err != nil {
		return err
	}
	return p.run(`CREATE TABLE junctions AS SELECT source AS id, ST_StartPoint(geom) AS geom FROM segments
		UNION SELECT target, ST_EndPoint(geom) FROM segments; CREATE INDEX ON junctions USING gist (geom)`)
}

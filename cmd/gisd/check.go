package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"os"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/geoauth/gisd/cmd/gisd/internal/routefile"
	"github.com/geoauth/gisd/geoauth"
)

// errInvalidRoute ends a command that has printed the proof that a route is not valid.
var errInvalidRoute = errors.New("the route is not valid")

// tolerances are those that are tried for a line that misses the roads, in metres. The last is the most that a server takes.
var tolerances = []float64{1, 2, 3, 5, 10, 15, 20, 30, 50}

// A routeCheck asks about one line.
type routeCheck struct {
	client  geoauth.Client
	layer   *geoauth.Query
	profile string
	options routefile.Options
	line    []geoauth.Point
}

func checkCommand() *cobra.Command {
	var (
		f       trustFlags
		r       routeCheck
		timeout time.Duration
	)
	c := &cobra.Command{
		Use:   "check LAYER-URL FILE --pub PUB",
		Short: "Prove whether a route from a router or a GPS follows the roads",
		Long: "Reads the route in FILE, or standard input for -, and prints the verified answer of network/check.\n" +
			"The exit status is 4 if the route is proved not to be valid.\n\n" +
			"FILE is a reply of OSRM, Valhalla, GraphHopper or gisd, an encoded polyline, GPX, or GeoJSON lines.",
		Example: "  gisd check http://127.0.0.1:8080/collections/roads osrm.json --pub source.pub\n" +
			"  gisd check http://127.0.0.1:8080/collections/roads ride.gpx --profile bike --tolerance 15 --pub source.pub",
		Args: cobra.ExactArgs(2),
		RunE: func(c *cobra.Command, args []string) (err error) {
			if err := r.resolve(c, args[0]); err != nil {
				return err
			}
			r.client.HTTP = &http.Client{Timeout: timeout}
			r.client.Trust, err = f.load(c)
			if err != nil {
				return err
			}
			if err := r.read(c.Context(), args[1]); err != nil {
				return err
			}
			return r.run(c.Context())
		},
	}
	f.register(c)
	c.Flags().StringVar(&r.profile, "profile", "", "check the route for the kind of traffic of this `NAME`, one of the layer's profiles")
	c.Flags().Float64Var(&r.options.Tolerance, "tolerance", 1, "how many `METRES` a coordinate may lie from the road, up to 50")
	c.Flags().IntVar(&r.options.Route, "route", 0, "check route `N` of a file that has several (default: a router's first)")
	c.Flags().IntVar(&r.options.Leg, "leg", 0, "check only leg `N` of the route")
	c.Flags().IntVar(&r.options.Precision, "precision", 0, "the `DECIMALS` of an encoded polyline, 5 or 6 (default: what the file or the layer's extent shows)")
	c.Flags().DurationVar(&timeout, "timeout", 2*time.Minute, "the longest wait for one reply; 0 is no limit")
	return c
}

func (r *routeCheck) resolve(c *cobra.Command, address string) error {
	mirror, layer, err := geoauth.ParseURL(strings.TrimSuffix(address, "/"), nil)
	if err != nil || strings.Count(layer.String(), "/") != 2 {
		return usagef("%.200q is not the address of a layer, which looks like http://HOST/collections/LAYER", address)
	}
	r.client.Mirrors = []string{mirror}
	r.layer = layer
	o, given := r.options, c.Flags().Changed
	inRange := 0 <= o.Tolerance && o.Tolerance <= tolerances[len(tolerances)-1] // and not NaN
	switch {
	case !inRange:
		return usagef("--tolerance must be from 0 to 50 metres")
	case given("precision") && o.Precision != 5 && o.Precision != 6:
		return usagef("--precision must be 5 or 6")
	case given("route") && o.Route < 1, given("leg") && o.Leg < 1:
		return usagef("--route and --leg count from 1")
	case given("profile") && r.profile == "":
		return usagef("--profile is empty: name one of the layer's profiles")
	}
	return nil
}

// ask returns a verified answer about something that exists.
func (r *routeCheck) ask(ctx context.Context, q *geoauth.Query) (*geoauth.Answer, error) {
	answer, err := r.client.Ask(ctx, q)
	if err != nil {
		return nil, explain(err)
	}
	if answer.Missing != "" {
		return nil, fmt.Errorf("%s (%s)", absence(answer), describeAnswer(answer))
	}
	return answer, nil
}

func (r *routeCheck) read(ctx context.Context, path string) error {
	data, err := readInput(path)
	if err != nil {
		return err
	}
	answer, err := r.ask(ctx, r.layer)
	if err != nil {
		return err
	}
	var layer geoauth.LayerResult
	if err := json.Unmarshal(answer.JSON(), &layer); err != nil {
		return err
	}
	if layer.Extent != nil {
		r.options.Extent = &layer.Extent.Spatial.BBox[0]
	}
	route, err := routefile.Read(data, r.options)
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	r.line = route.Line
	notef("read %s (%s)", plural(len(r.line), "coordinate"), route.Description)
	return nil
}

func (r *routeCheck) verdictAt(ctx context.Context, tolerance float64) (*verdict, error) {
	body, err := json.Marshal(map[string]any{"type": "LineString", "coordinates": r.line})
	if err != nil {
		return nil, err
	}
	parameters := url.Values{"tolerance": {strconv.FormatFloat(tolerance, 'f', -1, 64)}}
	if r.profile != "" {
		parameters.Set("profile", r.profile)
	}
	path, _, _ := strings.Cut(r.layer.String(), "?")
	q, err := geoauth.ParseQuery(path+"/network/check?"+parameters.Encode()+"&"+r.layer.Past(), body)
	if err != nil {
		return nil, err
	}
	v := &verdict{check: r, tolerance: tolerance}
	v.answer, err = r.ask(ctx, q)
	if err != nil {
		return nil, err
	}
	return v, json.Unmarshal(v.answer.Result, v)
}

func (r *routeCheck) run(ctx context.Context) error {
	v, err := r.verdictAt(ctx, r.options.Tolerance)
	if err != nil {
		return err
	}
	if _, err := fmt.Fprintf(os.Stdout, "%s\n", v.answer.JSON()); err != nil {
		return err
	}
	notef("verified: %s, by a proof of %d bytes", describeAnswer(v.answer), v.answer.ProofSize)
	if v.Fault == nil {
		notef("valid: %s", v.measures())
		return nil
	}
	notef("not valid: %s", v.fault())
	// A car's track that strays onto the pavement beside its road is on a closed road, and not off the network.
	if v.missesTheRoads() || v.Fault.Reason == "closed" {
		r.widen(ctx, v)
	}
	return errInvalidRoute
}

// widen says which tolerance would pass. The verdict stands whatever comes of that.
func (r *routeCheck) widen(ctx context.Context, first *verdict) {
	last := first
	for _, tolerance := range tolerances {
		if tolerance <= first.tolerance {
			continue
		}
		v, err := r.verdictAt(ctx, tolerance)
		if err != nil {
			notef("notice: whether --tolerance %g would pass is not known: %s", tolerance, err)
			return
		}
		if v.Fault == nil {
			notef("notice: it is proved to pass with --tolerance %g, as a simplified line or a GPS track may need; so wide a match may be to a road beside the one driven", tolerance)
			if r.profile != "" {
				notef("notice: it may also miss a forbidden turn, if there is a junction within %g m of that to turn round at", tolerance)
			}
			if last != first && !last.missesTheRoads() {
				notef("notice: with --tolerance %g, %s", last.tolerance, last.fault())
			}
			return
		}
		// A broken rule is worth keeping: a wider match may only have found a way around it.
		if last.missesTheRoads() || !v.missesTheRoads() {
			last = v
		}
	}
	if last != first {
		notef("notice: it fails with each wider tolerance that was tried, up to 50 m. With --tolerance %g, %s", last.tolerance, last.fault())
	}
}

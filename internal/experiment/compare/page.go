package compare

import (
	"fmt"
	"html"
	"slices"
	"strings"

	"github.com/dustin/go-humanize"

	"github.com/mstx/mstx"
	"github.com/mstx/mstx/internal/experiment/chart"
	"github.com/mstx/mstx/internal/experiment/forecast"
	"github.com/mstx/mstx/internal/render"
)

// HTML is a page of charts and the table of results. It needs no other file.
func (c *Comparison) HTML() string {
	g := c.graph
	about := "About "
	if g.Exact {
		about = ""
	}
	var page strings.Builder
	title := html.EscapeString("mstx compare " + strings.Join(c.Inputs, " "))
	fmt.Fprintf(&page, `<!doctype html>
<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width"><title>%s</title>
<style>body{font:14px sans-serif;margin:2em auto;max-width:110em;padding:0 1em;color:#222;background:#fff}
main{display:grid;grid-template-columns:repeat(auto-fit,minmax(min(38em,100%%),1fr));gap:1.5em}
table{border-collapse:collapse;margin:2em 0}td,th{padding:.3em .7em;text-align:right;border-bottom:1px solid #ddd;white-space:nowrap}
td:first-child,th:first-child{text-align:left}</style>
<h1>%[1]s</h1><p>%s%s, %s.</p><main>
`, title, about, render.Count(g.Vertices, "vertex", "vertices"), render.Count(g.Edges, "edge", ""))
	measured := c.measured()
	colours := map[string]string{}
	for _, drawing := range append(budgetCharts(measured),
		c.trafficChart(g, measured),
		roundChart(measured, "Components", func(r mstx.Round) int64 { return r.Components }),
		roundChart(measured, "Live edges", func(r mstx.Round) int64 { return r.LiveEdges }),
	) {
		drawing.Colours = colours
		if len(drawing.Series) > 0 {
			page.WriteString(drawing.SVG())
		}
	}
	page.WriteString("</main><table>\n")
	for i, row := range forPeople.rows(c.Trials) {
		tag := "td"
		if i == 0 {
			tag = "th"
		}
		page.WriteString("<tr>")
		for _, cell := range row {
			fmt.Fprintf(&page, "<%s>%s</%[1]s>", tag, html.EscapeString(cell))
		}
		page.WriteString("</tr>\n")
	}
	return page.String() + "</table></html>\n"
}

func plainNumber(value float64) string {
	if value < 1000 {
		return humanize.Ftoa(value)
	}
	return humanize.SIWithDigits(value, 1, "")
}

// budgetCharts draws each measure against --machine-mem if that is what varies, and otherwise against --mem.
func budgetCharts(trials []Trial) (charts []chart.Chart) {
	axis := "--mem"
	budgetOf := func(t Trial) int64 { return t.Memory }
	seriesOf := Trial.Name
	onMachines := slices.DeleteFunc(slices.Clone(trials), func(t Trial) bool { return t.MachineMemory == 0 })
	if slices.ContainsFunc(onMachines, func(t Trial) bool { return t.MachineMemory != onMachines[0].MachineMemory }) {
		trials = onMachines
		axis = "--machine-mem"
		budgetOf = func(t Trial) int64 { return t.MachineMemory }
	}
	if axis != "--mem" && slices.ContainsFunc(trials, func(t Trial) bool { return t.Memory != trials[0].Memory }) {
		seriesOf = func(t Trial) string { return t.Name() + ", " + render.Size(float64(t.Memory)) }
	}
	for _, measure := range measures {
		c := chart.Chart{
			Title: measure.title + " against budget", Y: measure.axis,
			X: chart.Axis{Label: axis, Log: true, Binary: true, Format: render.Size},
		}
		for _, t := range trials {
			value, isMeasured := measure.of(t)
			if !isMeasured {
				continue
			}
			if len(c.Series) == 0 || c.Series[len(c.Series)-1].Name != seriesOf(t) {
				c.Series = append(c.Series, chart.Series{Name: seriesOf(t)})
			}
			series := &c.Series[len(c.Series)-1]
			series.Points = append(series.Points, chart.Point{X: float64(budgetOf(t)), Y: value})
		}
		charts = append(charts, c)
	}
	return charts
}

var bytesAxis = chart.Axis{Label: "bytes", Binary: true, Format: render.Size}

var measures = []struct {
	title string
	axis  chart.Axis
	of    func(Trial) (value float64, isMeasured bool)
}{
	{"Time", chart.Axis{Label: "seconds", Format: plainNumber}, func(t Trial) (float64, bool) { return t.Seconds, true }},
	{"Rounds", chart.Axis{Label: "rounds", Format: plainNumber}, func(t Trial) (float64, bool) {
		return float64(len(t.Report.Rounds)), len(t.Report.Rounds) > 0
	}},
	{"Traffic", bytesAxis, func(t Trial) (float64, bool) { return float64(t.bytesSent()), t.Distributed != nil }},
	{"Peak memory", bytesAxis, func(t Trial) (float64, bool) { return float64(t.Report.PeakRSSBytes), true }},
	{"Peak disk", bytesAxis, func(t Trial) (float64, bool) { return float64(t.Report.PeakDiskBytes), true }},
}

// firstOfEach keeps the first Trial of each algorithm that works in rounds.
func firstOfEach(trials []Trial) []Trial {
	inRounds := slices.DeleteFunc(slices.Clone(trials), func(t Trial) bool { return len(t.Report.Rounds) == 0 })
	return slices.CompactFunc(inRounds, func(a, b Trial) bool { return a.Algorithm == b.Algorithm })
}

func roundChart(trials []Trial, what string, value func(mstx.Round) int64) chart.Chart {
	c := chart.Chart{
		Title: what + " at the start of each round",
		X:     chart.Axis{Label: "round", Format: plainNumber},
		Y:     chart.Axis{Label: strings.ToLower(what), Log: true, Format: plainNumber},
	}
	for _, t := range firstOfEach(trials) {
		series := chart.Series{Name: t.Name()}
		for i, round := range t.Report.Rounds {
			series.Points = append(series.Points, chart.Point{X: float64(i + 1), Y: float64(value(round))})
		}
		c.Series = append(c.Series, series)
	}
	return c
}

// trafficChart sets each measurement on its model's curve for these vertices.
func (c *Comparison) trafficChart(g forecast.Graph, trials []Trial) chart.Chart {
	drawing := chart.Chart{
		Title: "Traffic against density: worst case (dashes) and measured (dots)",
		X:     chart.Axis{Label: "edges a vertex", Log: true, Format: plainNumber},
		Y:     chart.Axis{Label: "bytes sent", Log: true, Binary: true, Format: render.Size},
	}
	for _, t := range firstOfEach(trials) {
		if t.Distributed == nil || g.Vertices == 0 {
			continue
		}
		density := float64(g.Edges) / float64(g.Vertices)
		model := chart.Series{Name: t.Name(), Dashed: true}
		for other := min(density, 1); other <= max(1000, 2*density) && other > 0; other *= 1.25 {
			denser := g
			denser.Edges = int64(other * float64(g.Vertices))
			if predicted, err := c.traffic(t, denser); err == nil {
				model.Points = append(model.Points, chart.Point{X: other, Y: predicted.BytesSent})
			}
		}
		measured := chart.Series{Name: t.Name(), Points: []chart.Point{{X: density, Y: float64(t.bytesSent())}}}
		drawing.Series = append(drawing.Series, model, measured)
	}
	return drawing
}

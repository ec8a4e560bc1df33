using Mesh.V1;
using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Legends;
using OxyPlot.Series;

namespace Mesh.Bench;

/// <summary>A plot in the one look that all share: Mesh's curves are solid, and a paper's are dashed.</summary>
internal sealed class Chart
{
    private const int MaxMarkers = 20;

    /// <summary>Okabe and Ito's colours, which colour-blind readers can tell apart.</summary>
    private static readonly OxyColor[] Colours =
        Array.ConvertAll(["#0072B2", "#D55E00", "#009E73", "#CC79A7"], OxyColor.Parse);

    private int _curves;

    public Chart(string across, string up, bool logarithmic = false)
    {
        Model.Legends.Add(new Legend
        {
            LegendPlacement = LegendPlacement.Outside,
            LegendPosition = LegendPosition.RightTop,
            LegendLineSpacing = 8,
        });
        Add(new LinearAxis { MinimumPadding = 0.03 }, AxisPosition.Bottom, across);
        Add(logarithmic ? new LogarithmicAxis() : new LinearAxis { Minimum = 0 }, AxisPosition.Left, up);
    }

    public PlotModel Model { get; } = new() { Background = OxyColors.White, DefaultFont = "Arial, sans-serif" };

    public void Curve(string name, IEnumerable<(double X, double Y)> points) =>
        Draw(name, points, _curves++, LineStyle.Solid);

    /// <summary>Adds the packets that a node holds on average, over the slots of a run.</summary>
    public void Queues(SimulationResult run) => Curve(
        run.Controller,
        run.Series.Select(sample => ((double)sample.Slot, (double)sample.QueuedPackets / run.Nodes.Count)));

    /// <summary>Adds the paper's counterpart to the last curve.</summary>
    public void Published(IEnumerable<(double X, double Y)> points) =>
        Draw("in the paper", points, _curves - 1, LineStyle.Dash);

    private void Add(Axis axis, AxisPosition position, string title)
    {
        (axis.Position, axis.Title, axis.AxisTitleDistance) = (position, title, 20);
        (axis.MinorTickSize, axis.MaximumPadding) = (0, 0.05);
        (axis.MajorGridlineStyle, axis.MajorGridlineColor) = (LineStyle.Solid, OxyColors.Gainsboro);
        Model.Axes.Add(axis);
    }

    private void Draw(string name, IEnumerable<(double X, double Y)> points, int curve, LineStyle style)
    {
        // A legend is clipped to its width in a narrower font than most viewers have.
        var title = name.PadRight(2 * name.Length);
        var series = new LineSeries { Title = title, Color = Colours[curve % Colours.Length], LineStyle = style };
        series.Points.AddRange(points.Select(point => new DataPoint(point.X, point.Y)));
        if (style == LineStyle.Solid && series.Points.Count <= MaxMarkers)
            (series.MarkerType, series.MarkerFill) = (MarkerType.Circle, series.Color);
        Model.Series.Add(series);
    }
}

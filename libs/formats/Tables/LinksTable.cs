using System.Globalization;

namespace Mesh.Formats;

/// <summary>What a row of a table, or the attributes in a graph file, say of a link.</summary>
internal static class LinksTable
{
    public static readonly Column
        From = new(
            "from", "source", "src", "from node", "source node", "from id", "source id", "node a", "node 1", "tx site",
            "tx site name", "tx site id", "from site", "from site name", "from site id", "site 1", "site 1 id",
            "site 1 name")
        {
            Required = true,
        },
        To = new(
            "to", "target", "destination", "dst", "dest", "to node", "target node", "to id", "target id", "node b",
            "node 2", "rx site", "rx site name", "rx site id", "to site", "to site name", "to site id", "site 2",
            "site 2 id", "site 2 name")
        {
            Required = true,
        },

        // Terragraph's planner writes both ends into one cell, as in "a-->b".
        Sites = new("site pair", "sites") { Required = true },
        Sectors = new("sectors") { IsLenient = true };

    private static readonly Column
        Capacity = new("capacity") { Quantity = Quantity.Rate, GoesByUnit = true },
        Rate = new("rate", "bandwidth", "throughput", "speed", "bitrate", "tx rate", "tx bitrate", "phy rate")
        {
            Quantity = Quantity.Rate,
            IsLenient = true,
        },
        BitsPerSecond = new("link speed raw") { IsLenient = true },
        Wired = new("wired", "is wired", "cable"),
        Medium = new("type", "link type", "medium", "technology") { IsLenient = true },
        Status = new("status", "state", "link status") { IsLenient = true },
        Delivery = new("delivery", "delivery ratio", "pdr") { Small = true, Quantity = Quantity.Share },
        Forward = Share("source tq"),
        Backward = Share("target tq"),
        Heard = Share("lq", "link quality", "quality"),
        HeardBack = Share("nlq", "neighbor link quality"),
        Loss = Share("loss", "packet loss"),
        Etx = new("etx") { IsNumeric = true },
        Tq = Share("tq"),
        Cost = new("cost", "metric") { IsNumeric = true, IsLenient = true },
        Weight = new("weight") { IsNumeric = true, IsLenient = true },
        Signal = new("signal", "rssi", "signal strength", "rsl", "estimated rsl", "rx power")
        {
            Quantity = Quantity.Power,
            GoesByUnit = true,
            Small = true,
            IsLenient = true,
        },
        Channel = new("channel") { IsLenient = true },
        Frequency = new("frequency", "freq", "band") { Quantity = Quantity.Frequency, Small = true, IsLenient = true },
        FromRadio = new("from radio", "from interface", "source interface", "source addr") { IsLenient = true },
        ToRadio = new("to radio", "to interface", "target interface", "target addr") { IsLenient = true },
        Device = new("device", "from device", "source device") { IsLenient = true },
        NextHop = new("next hop") { IsLenient = true },
        ReverseDevice = new("reverse device", "to device", "target device") { IsLenient = true },
        ReverseNextHop = new("reverse next hop") { IsLenient = true };

    /// <summary>What a link is, as against how well it works.</summary>
    public static Column[] Properties { get; } = [Wired, Medium, Status, Signal, Channel, Frequency];

    public static Column[] Rates { get; } = [Capacity, Rate, BitsPerSecond];

    /// <summary>All but the ends.</summary>
    public static Column[] Details { get; } =
    [
        .. Rates, .. Properties, Delivery, Forward, Backward, Heard, HeardBack, Loss, Etx, Tq, Cost, Weight, FromRadio,
        ToRadio, Sectors, Device, NextHop, ReverseDevice, ReverseNextHop,
    ];

    public static (string From, string To) Ends(Row row) => row.Text(Sites) is { } pair
        ? Halves(pair) ?? (pair, "")
        : (row.Text(From) ?? "", row.Text(To) ?? "");

    /// <returns>A link for each row.</returns>
    /// <param name="subject">What messages call the weights, where the file has no name for them.</param>
    /// <param name="isDesign">It is the output of a planner, in which what is proposed is the network.</param>
    public static List<ListedLink> Read(
        Table table, TopologyBuilder topology, string? subject = null, bool isDesign = false)
    {
        var links = table.Rows.ConvertAll(row => Describe(row, WithQuality(row), topology.Notes, isDesign));
        var measure = Array.Find([Etx, Tq, Cost, Weight], column => table.PlaceOf(column) is not null);
        var isMeasured = table.Rows.Exists(row => Rates.Append(Delivery).Any(one => row.Text(one) is not null));
        if (isMeasured && (measure == Cost || measure == Weight))
        {
            topology.Notes.General.Add($"Ignored the {measure.Name}s, since links have capacities or delivery ratios.");
        }
        else if (measure is not null)
        {
            var values = table.Rows.Zip(links, (row, link) =>
                link.Absence is null && row.Text(Delivery) is null && !row.HasUnit(measure)
                    ? row.Cost(measure, measure == Etx ? double.Epsilon : 0)
                    : null).ToList();
            var hint = new MetricHint(subject ?? $"\"{table.PlaceOf(measure)!.Heading}\"")
            {
                Metric = measure == Etx || measure == Tq ? measure.Name : "",
                MayRise = measure == Weight,
            };
            var scale = new LinkScale([.. values.OfType<double>()], hint, topology);
            links = [.. links.Zip(values, (link, value) => value is null || link.Delivery == 0 ? link
                : value == 0 && measure == Tq ? link with { Delivery = 0 }
                : scale.Apply(link, value.Value))];
            foreach (var (link, _) in links.Zip(values).Where(one => one is { Second: 0, First.Delivery: > 0 }))
                topology.Notes.Count("Assumed no loss on", link, "the cost is 0");
        }

        if (table.PlaceOf(Rate) is { } rate && table.PlaceOf(Capacity) is null)
        {
            topology.Notes.General.Add(
                $"Took \"{rate.Heading}\" for the capacity. A bit rate delivers less than it says.");
        }

        table.ThrowIfRejected();
        return links;
    }

    /// <summary>Adds a row's <see cref="Properties"/> and <see cref="Rates"/> to a link.</summary>
    public static ListedLink Describe(Row row, ListedLink link, ImportNotes notes, bool isDesign = false)
    {
        var capacity = row.Number(Capacity) ?? row.Number(Rate) ?? row.Number(BitsPerSecond) / 1e6;
        var status = row.Text(Status);
        var isUp = Vocabulary.IsUp(status, isDesign);
        if (status is not null && (isUp ?? Vocabulary.IsCable(status)) is null)
            notes.Count("Kept", link, "the status is not known");
        var isWired = row.Flag(Wired) ?? Vocabulary.IsCable(row.Text(Medium)) ?? Vocabulary.IsCable(status);
        if (isWired is null && !link.Wired && row.Text(Medium) is { } type && !Vocabulary.IsNoMedium(type))
            notes.Count("Assumed radio for", link, "the type is not known");
        link = link with
        {
            Wired = isWired ?? link.Wired,
            CapacityMbps = capacity,
            Delivery = capacity == 0 ? 0 : link.Delivery,
            SignalDbm = row.Number(Signal, -150, -1),
            Channel = ChannelOf(row),
        };
        return isUp == false ? link.Absent($"the status is {status!.ToLowerInvariant()}") : link;
    }

    private static Column Share(params string[] headings) =>
        new(headings) { Small = true, Quantity = Quantity.Share, IsLenient = true };

    private static (string, string)? Halves(string? pair) =>
        pair?.Split("-->", StringSplitOptions.TrimEntries) is [var first, var second] ? (first, second) : null;

    private static ListedLink WithQuality(Row row)
    {
        var ((from, to), sectors) = (Ends(row), Halves(row.Text(Sectors)));
        return new(from, to)
        {
            Delivery = row.Number(Delivery, 0, 1) ?? row.Number(Forward, 0, 1)
                ?? (row.HasUnit(Tq) ? row.Number(Tq, 0, 1) : null)
                ?? row.Number(Heard, 0, 1) * (row.Number(HeardBack, 0, 1) ?? 1) ?? 1 - row.Number(Loss, 0, 1) ?? 1,
            ReverseDelivery = row.Number(Backward, 0, 1),
            SourceInterface = sectors?.Item1 ?? row.Text(FromRadio) ?? row.Text(Device),
            TargetInterface = sectors?.Item2 ?? row.Text(ToRadio) ?? row.Text(ReverseDevice),
            Exit = new(row.Text(Device), row.Text(NextHop)),
            ReverseExit = new(row.Text(ReverseDevice), row.Text(ReverseNextHop)),
        };
    }

    /// <summary>Spellings of one number are one channel. A frequency below 100 is in GHz.</summary>
    private static string? ChannelOf(Row row)
    {
        if (row.Text(Channel) is { } name)
        {
            return Numerals.Parse(name) is var number && double.IsFinite(number)
                ? Text(WifiChannelAt(number) ?? number)
                : Spelling.Plain(name) is "" or "auto" or "any" or "na" or "nan" or "none" or "unassigned" ? null
                : name;
        }

        if (row.Positive(Frequency) is not { } frequency)
            return null;
        var mhz = Math.Round(frequency < 100 ? 1000 * frequency : frequency, 6);
        return WifiChannelAt(mhz) is { } channel ? Text(channel) : $"{Text(mhz)} MHz";

        static string Text(double number) => number.ToString("G9", CultureInfo.InvariantCulture);
    }

    /// <summary>802.11's number for a centre frequency. Those of 6 GHz repeat the others, and are left out.</summary>
    private static double? WifiChannelAt(double mhz) => mhz switch
    {
        >= 2412 and <= 2472 when mhz % 5 == 2 => (mhz - 2407) / 5,
        >= 5160 and <= 5885 when mhz % 5 == 0 => (mhz - 5000) / 5,
        _ => null,
    };
}

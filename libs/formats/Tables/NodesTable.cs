using Mesh.Model;

namespace Mesh.Formats;

/// <summary>What a row of a table, or the attributes in a graph file, say of a node.</summary>
internal static class NodesTable
{
    private const string Option = "--nodes";

    private static readonly string[] Names = ["name", "label", "hostname", "node name", "site name", "pole name"];

    private static readonly Column
        Id = new("id", "node", "node id") { Required = true },
        Name = new(Names),
        NameAsId = new(Names) { Required = true },
        Latitude = new("latitude", "lat", "base lat") { Small = true, Quantity = Quantity.Angle },
        Longitude = new("longitude", "lon", "lng", "long", "base lon") { Small = true, Quantity = Quantity.Angle },
        X = new("x") { Quantity = Quantity.Length },
        Y = new("y") { Quantity = Quantity.Length },
        Gateway = new("gateway", "is gateway", "gw"),
        Online = new("online", "is online"),
        Radios = new("radios"),
        Addresses = new("addresses", "ip", "ip address", "ip addresses") { IsLenient = true },
        Role = new("type", "role", "node type", "site type") { IsLenient = true },
        Status = new("status", "state") { IsLenient = true },
        Relay = new("relay", "relays", "may relay") { IsLenient = true },
        NoRelay = new("no relay") { IsLenient = true };

    private static readonly Column[] Others =
        [Latitude, Longitude, X, Y, Gateway, Online, Radios, Addresses, Role, Status, Relay, NoRelay];

    /// <summary>Reads the CSV of nodes that goes with a list of links.</summary>
    /// <param name="ends">The nodes that the links name.</param>
    /// <param name="isDesign">It is the output of a planner, in which what is proposed is the network.</param>
    public static void Read(ReadOnlyMemory<byte> saved, HashSet<string> ends, bool isDesign, TopologyBuilder topology)
    {
        var text = CsvFile.Decode(saved, Option, topology.Notes);
        var key = !CsvFile.HasHeader(text, [Id]) && CsvFile.HasHeader(text, [NameAsId]) ? NameAsId : Id;
        var table = CsvFile.Read(text, Option, [key, .. key == Id ? [Name] : (Column[])[], .. Others], topology.Notes);
        table.LeaveOutTotals(row => ends.Contains(row.Text(key) ?? ""));
        if (table.Rows.Count == 0)
            throw new InvalidInputException(Option, "lists no node");
        Add(table, key, isDesign, topology);
    }

    public static void Read(IEnumerable<Attributes> nodes, TopologyBuilder topology) =>
        Add(Table.Of(nodes, [Id, Name, .. Others], topology.Notes), Id, isDesign: false, topology);

    private static void Add(Table table, Column key, bool isDesign, TopologyBuilder topology)
    {
        var onEarth = table.Rows.Exists(row => row.Text(Latitude) is not null);
        if (onEarth && table.PlaceOf(X) is not null)
            topology.Notes.General.Add("Ignored x and y, since the nodes have latitudes and longitudes.");
        foreach (var row in table.Rows)
        {
            if (row.Text(key) is not { } id)
            {
                row.Reject($"needs its {key.Name}");
                continue;
            }

            var (x, y) = onEarth ? default : (row.Number(X, double.MinValue), row.Number(Y, double.MinValue));
            if (x is null != y is null)
                topology.Notes.Count("Dropped the position of", "node", id, "it is half given");
            var isUp = Vocabulary.IsUp(row.Text(Status), isDesign);
            if (isUp is null && row.Text(Status) is not null)
                topology.Notes.Count("Kept", "node", id, "the status is not known");
            topology.Add(new ListedNode(id)
            {
                Name = row.Text(Name),
                Latitude = row.Degrees(Latitude),
                Longitude = row.Degrees(Longitude),
                Position = x is null || y is null ? null : new() { X = x.Value, Y = y.Value },
                Gateway = row.Flag(Gateway) ?? Vocabulary.IsGatewayRole(row.Text(Role)),
                NoRelay = row.Flag(NoRelay) ?? !row.Flag(Relay) ?? Vocabulary.IsClientRole(row.Text(Role)),
                Online = row.Flag(Online) ?? isUp ?? true,
                Radios = row.Whole(Radios, 1, ImportOptions.MaxChannels) ?? 0,
                Addresses = row.Text(Addresses)?.Split([' ', ';', ','], StringSplitOptions.RemoveEmptyEntries) ?? [],
            });
        }

        table.ThrowIfRejected();
    }
}

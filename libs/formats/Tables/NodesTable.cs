namespace Mesh.Formats;

/// <summary>The CSV of nodes that goes with a CSV of links.</summary>
internal static class NodesTable
{
    private static readonly Column
        Id = new("id", "node", "node id") { Required = true },
        Name = new("name", "label", "hostname", "node name"),
        NameAsId = new("name", "label", "hostname", "node name") { Required = true },
        Latitude = new("latitude", "lat") { Small = true },
        Longitude = new("longitude", "lon", "lng", "long") { Small = true },
        X = new("x", "x m"),
        Y = new("y", "y m"),
        Gateway = new("gateway", "is gateway", "gw"),
        Online = new("online", "is online"),
        Radios = new("radios"),
        Addresses = new("addresses", "ip", "ip address", "ip addresses") { MayRepeat = true };

    public static void Read(ReadOnlyMemory<byte> saved, TopologyBuilder topology)
    {
        var text = Table.Decode(saved, "--nodes", topology.Notes);
        Column[] others = [Latitude, Longitude, X, Y, Gateway, Online, Radios, Addresses];
        var key = !Table.HasHeader(text, [Id]) && Table.HasHeader(text, [NameAsId]) ? NameAsId : Id;
        var table = Table.Read(text, "--nodes", [key, .. key == Id ? [Name] : (Column[])[], .. others], topology.Notes);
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
            topology.Add(new ListedNode(id)
            {
                Name = row.Text(Name),
                Latitude = row.Degrees(Latitude),
                Longitude = row.Degrees(Longitude),
                Position = x is null || y is null ? null : new() { X = x.Value, Y = y.Value },
                Gateway = row.Flag(Gateway) ?? false,
                Online = row.Flag(Online) ?? true,
                Radios = row.Whole(Radios, 1, 256) ?? 0,
                Addresses = row.Text(Addresses)?.Split([' ', ';', ','], StringSplitOptions.RemoveEmptyEntries) ?? [],
            });
        }

        table.ThrowIfRejected();
    }
}

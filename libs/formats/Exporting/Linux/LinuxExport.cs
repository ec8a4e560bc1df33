using System.Globalization;
using System.Text.Json;
using Mesh.Model;
using Mesh.V1;

namespace Mesh.Formats;

/// <summary>Writes a plan as one shell script for each router.</summary>
/// <remarks>
/// Every script is router.sh around a list of entries. An entry holds only numbers, parsed addresses and checked
/// device names. Ids appear in comments alone, as JSON strings in ASCII.
/// </remarks>
public static class LinuxExport
{
    /// <summary>The format's name on the command line.</summary>
    public const string Format = "linux";

    /// <summary>How every script starts, by which those of an earlier export can be told from other files.</summary>
    internal const string Signature = "#!/bin/sh\n# Written by mesh export --format linux.\n";

    private const string MayBeBatman = "Node ids look like those of batman-adv. It forwards below IP, so only " +
        "channels and limits apply. If the mesh runs it, give --batman-device.";

    private static readonly string Template = ReadTemplate();

    /// <summary>The plan's ids are checked here; whether it is valid is for the interference service to say.</summary>
    /// <exception cref="InvalidInputException">
    /// The input has faults, lacks an address or a device, or has paths that routers cannot follow.
    /// </exception>
    public static LinuxExportResult Write(
        Scenario scenario, Plan plan, LinuxOptions? options = null, Limits? limits = null)
    {
        options ??= new();
        var resolved = new ResolvedPlan(WithDevice(scenario, options.RadioDevice), plan, limits);
        options.Validate(resolved.Network.Channels);
        var paths = resolved.SinglePaths();
        var addresses = new AddressBook(resolved);
        var traffic = Traffic(resolved, paths, addresses, options);
        var radios = new RadioChannels(resolved, paths.SelectMany(path => path.Hops), options.RetuneChannels);
        var routes = new RouteEntries(resolved, addresses, options.BatmanDevice is null ? traffic : []);

        // The rates of `routes` are demands that the user gave, not shares of the air.
        var shaping = new LimitEntries(addresses, plan.Problem == Problem.Routes ? [] : traffic, options.BatmanDevice);
        if (shaping.Sharing is [_, ..] merged)
            resolved.Warnings.Add($"No address tells {Wording.Some("flow", merged)} apart, so they share a limit.");
        var names = ScriptNames.Of([.. resolved.Network.Nodes.Select(node => node.Id)]);
        RouterScript[] scripts = [.. resolved.Network.Nodes.Select((node, index) => new RouterScript(
            node.Id, names[index],
            Fill(node.Id, options, [.. routes.At(index), .. shaping.At(index), .. radios.At(index)])))];
        return new(scripts, [.. resolved.Warnings, .. Caveats(resolved, options)]);
    }

    /// <summary>An id as it can stand in a comment.</summary>
    internal static string Quote(string id) => $"\"{JsonEncodedText.Encode(id)}\"";

    private static Scenario WithDevice(Scenario scenario, string? device)
    {
        var named = device is null ? scenario : scenario.Clone();
        foreach (var link in named.Links.Where(link => device is not null && link is { Wired: false, Device: "" }))
            link.Device = device;
        return named;
    }

    /// <summary>A file from batman-adv names no devices, and adding them would not make routes apply.</summary>
    private static List<PlannedTraffic> Traffic(
        ResolvedPlan plan, List<(FlowPlan, NetworkLink[])> paths, AddressBook addresses, LinuxOptions options)
    {
        try
        {
            return PlannedTraffic.Of(plan, paths, addresses, routed: options.BatmanDevice is null);
        }
        catch (InvalidInputException missing) when (options.BatmanDevice is null && HasHardwareIds(plan))
        {
            throw new InvalidInputException([.. missing.Faults, new("--batman-device", MayBeBatman)]);
        }
    }

    private static bool HasHardwareIds(ResolvedPlan plan) => plan.Network.Nodes.Any(node =>
        node.Id.Replace(":", "") is { Length: 12 } digits && digits.All(char.IsAsciiHexDigit));

    private static string Fill(string node, LinuxOptions options, string[] entries) => string.Create(
        CultureInfo.InvariantCulture,
        $$"""
        {{Signature}}# For node {{Quote(node)}}. Run it there, as root:
        #   sh FILE          installs the plan, replaces an older one, or renews the lease
        #   sh FILE remove   undoes it

        # Seconds until the installation removes itself; 0 is never.
        lease={{options.LeaseSeconds ?? 0}}

        plan() {
          cat <<'END'
        {{string.Join('\n', entries.DefaultIfEmpty("# The plan has nothing for this router to do."))}}
        END
        }

        {{Template}}
        """).ReplaceLineEndings("\n");

    private static IEnumerable<string> Caveats(ResolvedPlan plan, LinuxOptions options)
    {
        if (options.BatmanDevice is not null)
            yield return "batman-adv forwards below IP and picks its own paths, so only channels and limits apply.";
        else if (HasHardwareIds(plan))
            yield return MayBeBatman;

        List<string> starved = [.. plan.Plan.Flows
            .Where(flow => flow.Paths.Count > 0 && flow.RateMbps * 1e6 < LimitEntries.MinBitsPerSecond)
            .Select(flow => flow.Id)];
        if (starved.Count > 0 && plan.Plan.Problem != Problem.Routes)
        {
            yield return $"The plan gives {Wording.Some("flow", starved)} almost nothing. " +
                $"No limit is set below {LimitEntries.MinBitsPerSecond / 1000} kbit/s.";
        }

        if (plan.Plan.Problem == Problem.Routes)
            yield return "A plan from mesh routes shares out no rates, so the scripts set no limits.";
        else if (plan.Plan.Problem is not (Problem.Wifi or Problem.Rates))
            yield return "The scripts cannot tell radios when to send, as these rates need. For 802.11, use mesh wifi.";
        if (options.LeaseSeconds is null)
            yield return "Without --lease, an installation stays until it is removed, even if a neighbour dies.";
    }

    private static string ReadTemplate()
    {
        using var reader = new StreamReader(typeof(LinuxExport).Assembly.GetManifestResourceStream("router.sh")!);
        return reader.ReadToEnd();
    }
}

/// <param name="Scripts">One for each node, in the scenario's order.</param>
/// <param name="Warnings">What was assumed and what was left out.</param>
public sealed record LinuxExportResult(IReadOnlyList<RouterScript> Scripts, IReadOnlyList<string> Warnings);

/// <param name="Node">The node's id.</param>
/// <param name="FileName">Has no directory, and differs from the others in more than letter case.</param>
/// <param name="Text">The script, in ASCII.</param>
public sealed record RouterScript(string Node, string FileName, string Text);

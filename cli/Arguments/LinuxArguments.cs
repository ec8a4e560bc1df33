using System.CommandLine;
using System.Globalization;
using Mesh.Formats;
using Mesh.Model;

namespace Mesh.Cli;

/// <summary>The options of <c>mesh export --format linux</c>.</summary>
internal sealed class LinuxArguments
{
    private readonly Option<int?> _lease = Numbers.Whole(
        "--lease", "linux: an installation removes itself after this long, unless renewed. Default: it stays.",
        1, LinuxOptions.MaxLeaseSeconds);

    private readonly Option<string> _retune = new("--retune")
    {
        Description = "linux: set the radios to these 802.11 channels, one for each of the plan's, as in 36,44.",
        HelpName = "CHANNELS",
    };

    private readonly Option<string> _batman = new("--batman-device")
    {
        Description = "linux: the mesh runs batman-adv on this device, so only channels and limits apply.",
        HelpName = "NAME",
    };

    private readonly Option<string> _device = new("--radio-device")
    {
        Description = "linux: the device of each radio link that names none, such as wlan0.",
        HelpName = "NAME",
    };

    public LinuxArguments(Command command)
    {
        _lease.HelpName = "SECONDS";
        foreach (var option in new Option[] { _lease, _retune, _batman, _device })
            command.Add(option);
    }

    /// <returns>Null if none of them is given.</returns>
    public LinuxOptions? Read(ParseResult parsed)
    {
        var (lease, retune, batman) = (parsed.GetValue(_lease), parsed.GetValue(_retune), parsed.GetValue(_batman));
        var device = parsed.GetValue(_device);
        return lease is null && (retune ?? batman ?? device) is null ? null : new()
        {
            LeaseSeconds = lease,
            RetuneChannels = [.. retune?.Split(',', StringSplitOptions.TrimEntries).Select(Channel) ?? []],
            BatmanDevice = batman,
            RadioDevice = device,
        };
    }

    private int Channel(string text) =>
        int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out var channel)
            ? channel
            : throw new InvalidInputException(_retune.Name, $"must be channel numbers such as 1,6,11, not \"{text}\"");
}

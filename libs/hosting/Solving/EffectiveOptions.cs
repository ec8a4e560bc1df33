using Google.Protobuf.WellKnownTypes;
using Mesh.Model;
using Mesh.V1;

namespace Mesh.Hosting;

/// <summary>A request's options, checked against what the worker offers, with every default filled in.</summary>
public sealed record EffectiveOptions(string Method, TimeSpan TimeLimit, SolveSettings Settings)
{
    private const double DefaultSeconds = 10;
    private const double LongestSeconds = 315_576_000_000; // The range of a protobuf Duration.

    /// <summary>What the answer must say about options that were not taken as given.</summary>
    public IReadOnlyList<string> Warnings { get; private init; } = [];

    /// <summary>Adds what is wrong to <paramref name="faults"/>, and reads on.</summary>
    /// <param name="methods">What the worker offers for the problem, the default first.</param>
    public static EffectiveOptions Read(
        SolveOptions? given, IReadOnlyList<(string Name, Features Features)> methods, double defaultGap, Faults faults)
    {
        given ??= new();
        var at = faults.Top;
        var name = given.Method.Length > 0 ? given.Method : methods[0].Name;
        var chosen = methods.FirstOrDefault(method => method.Name == name);
        if (chosen.Name is null)
            at.Add("options.method", $"unknown method \"{name}\"; there is {Offering(Features.None)}");

        var seconds = given.TimeLimit is { } limit ? limit.Seconds + limit.Nanos / 1e9 : DefaultSeconds;
        at.Positive("options.timeLimit", seconds);
        var settings = new SolveSettings
        {
            Gap = given.HasGap ? at.NotNegative("options.gap", given.Gap) : defaultGap,
            TimeLimitSeconds = seconds,
            Seed = given.Seed,
            FrameSlots = (int)at.NotNegative("options.frameSlots", given.FrameSlots),
            ReservedSlots = (int)at.NotNegative("options.reservedSlots", given.ReservedSlots),
            SinglePath = given.SinglePath,
            MaxUtilization = given.HasMaxUtilization ? at.Share("options.maxUtilization", given.MaxUtilization) : 1,
            DominantInterferers = (int)at.NotNegative("options.dominantInterferers", given.DominantInterferers),
            Certificate = given.Certificate,
        };
        Require(settings.FrameSlots > 0, Features.FrameSlots, "options.frameSlots");
        Require(settings.ReservedSlots > 0, Features.ReservedSlots, "options.reservedSlots");
        Require(settings.SinglePath, Features.SinglePath, "options.singlePath");
        Require(settings.MaxUtilization is > 0 and < 1, Features.MaxUtilization, "options.maxUtilization");
        Require(settings.DominantInterferers > 0, Features.DominantInterferers, "options.dominantInterferers");
        Require(settings.Certificate, Features.Certificate, "options.certificate");
        if (chosen.Features.HasFlag(Features.ReservedSlots) && settings is { ReservedSlots: > 0, DataSlots: <= 0 })
        {
            at.Add("options.reservedSlots", settings.FrameSlots > 0
                ? $"must be less than options.frameSlots, {settings.FrameSlots}, not {settings.ReservedSlots}"
                : "needs options.frameSlots, the number of slots in the whole frame");
        }

        return new(name, TimeSpan.FromSeconds(Math.Clamp(seconds, 1e-6, LongestSeconds)), settings);

        void Require(bool asked, Features feature, string field)
        {
            if (asked && chosen.Name is not null && !chosen.Features.HasFlag(feature))
                at.Add(field, $"method \"{name}\" cannot honour it; methods that can: {Offering(feature)}");
        }

        string Offering(Features feature) => string.Join(", ", methods
            .Where(method => method.Features.HasFlag(feature)).Select(method => $"\"{method.Name}\"")
            .DefaultIfEmpty("none"));
    }

    /// <summary>The same options, with the time limit cut to the longest that the worker allows.</summary>
    public EffectiveOptions Within(Limits limits) => TimeLimit.TotalSeconds <= limits.MaxTimeLimitSeconds
        ? this
        : this with
        {
            TimeLimit = TimeSpan.FromSeconds(limits.MaxTimeLimitSeconds),
            Settings = Settings with { TimeLimitSeconds = limits.MaxTimeLimitSeconds },
            Warnings = [$"The time limit was cut to {limits.MaxTimeLimitSeconds} s (Limits:MaxTimeLimitSeconds)."],
        };

    public SolveOptions ToMessage() => new()
    {
        Method = Method,
        TimeLimit = TimeLimit.ToDuration(),
        Gap = Settings.Gap,
        Seed = Settings.Seed,
        FrameSlots = Settings.FrameSlots,
        ReservedSlots = Settings.ReservedSlots,
        SinglePath = Settings.SinglePath,
        MaxUtilization = Settings.MaxUtilization,
        DominantInterferers = Settings.DominantInterferers,
        Certificate = Settings.Certificate,
    };
}

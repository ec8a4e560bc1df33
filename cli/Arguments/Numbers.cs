using System.CommandLine;
using System.Globalization;
using System.Numerics;

namespace Mesh.Cli;

/// <summary>Numeric options, which refuse a bad value by naming the option and its rule.</summary>
internal static class Numbers
{
    public static Option<double?> Positive(string name, string placeholder, string description) =>
        Option<double>(name, placeholder, description, "a number above 0", value => value > 0);

    public static Option<double?> NotNegative(string name, string placeholder, string description) =>
        Option<double>(name, placeholder, description, "a number, 0 or more", value => value >= 0);

    public static Option<double?> Share(string name, string description) =>
        Option<double>(name, "SHARE", description, "above 0 and at most 1", value => value is > 0 and <= 1);

    public static Option<int?> Whole(string name, string description, int least, int most = int.MaxValue) =>
        Option<int>(name, "N", description, $"a whole number from {least} to {most}", n => n >= least && n <= most);

    public static Option<int?> Seed() => Whole("--seed", "Seeds every random choice. Default: 0.", int.MinValue);

    private static Option<T?> Option<T>(
        string name, string placeholder, string description, string rule, Func<T, bool> holds)
        where T : struct, INumber<T> => new(name)
        {
            Description = description,
            HelpName = placeholder,
            CustomParser = result =>
            {
                var text = result.Tokens[0].Value;
                // No thousands separators: "0,5" must not be read as 5.
                if (T.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var value)
                    && T.IsFinite(value) && holds(value))
                {
                    return value;
                }

                result.AddError($"{name}: must be {rule}, not \"{text}\"");
                return null;
            },
        };
}

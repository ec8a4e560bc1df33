using System.Security.Cryptography;
using System.Text;
using Microsoft.Extensions.Configuration;

namespace Mesh.Gateway;

/// <summary>The keys that open the gateway. Only their hashes are kept, so nothing can print one.</summary>
internal sealed class ApiKeys(IEnumerable<string> keys)
{
    private const string Scheme = "Bearer ";

    private readonly byte[][] _hashes = [.. keys.Select(Hash)];

    public bool Required => _hashes.Length > 0;

    public static ApiKeys Read(IConfiguration settings)
    {
        if (settings.GetSection("ApiKeys").GetChildren().Any())
            throw new FormatException("ApiKeys: give the keys in one value, with commas between them.");
        string[] listed = settings["ApiKeys"] is { Length: > 0 } text ? Split("ApiKeys", text) : [];
        string[] filed = SettingFile.Read(settings, "ApiKeysFile") is { } file ? Split("ApiKeysFile", file) : [];
        return new([.. listed, .. filed]);
    }

    /// <summary>Hashes have one length and all are compared, so the time taken tells nothing about any key.</summary>
    public bool Admit(string authorization)
    {
        if (!authorization.StartsWith(Scheme, StringComparison.OrdinalIgnoreCase))
            return false;
        var offered = Hash(authorization[Scheme.Length..].Trim());
        var known = false;
        foreach (var hash in _hashes)
            known |= CryptographicOperations.FixedTimeEquals(hash, offered);
        return known;
    }

    private static string[] Split(string setting, string text)
    {
        var keys = text.Split([',', '\n'], StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);
        // An empty secret must not leave the gateway open.
        if (keys.Length == 0)
            throw new FormatException($"{setting}: holds no key.");
        return keys.Any(key => key.AsSpan().ContainsAnyExceptInRange('!', '~'))
            ? throw new FormatException($"{setting}: a key must be printable ASCII, without spaces.")
            : keys;
    }

    private static byte[] Hash(string key) => SHA256.HashData(Encoding.UTF8.GetBytes(key));
}

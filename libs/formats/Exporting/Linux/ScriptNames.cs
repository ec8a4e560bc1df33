using System.Security.Cryptography;
using System.Text;
using System.Text.RegularExpressions;

namespace Mesh.Formats;

/// <summary>File names for node ids, safe and distinct on any disk.</summary>
internal static partial class ScriptNames
{
    private const int MaxStem = 64;
    private const int DigestBytes = 8;

    /// <summary>An id that cannot be kept gets its digest after a "+", which no kept id has.</summary>
    public static string[] Of(IReadOnlyList<string> ids)
    {
        var alike = ids.ToLookup(id => id, StringComparer.OrdinalIgnoreCase);
        return [.. ids.Select(id =>
        {
            var stem = Unsafe().Replace(id[..Math.Min(id.Length, MaxStem)], "_");
            return stem == id && alike[id].Count() == 1 && !WindowsDevice().IsMatch(id)
                ? $"{id}.sh"
                : $"{stem.Replace('.', '_')}+{Digest(id)}.sh";
        })];
    }

    private static string Digest(string id) =>
        Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(id)), 0, DigestBytes);

    [GeneratedRegex(@"\A[.-]|[^A-Za-z0-9_.-]")]
    private static partial Regex Unsafe();

    [GeneratedRegex(@"\A(con|prn|aux|nul|com[0-9]|lpt[0-9])(\.|\z)", RegexOptions.IgnoreCase)]
    private static partial Regex WindowsDevice();
}

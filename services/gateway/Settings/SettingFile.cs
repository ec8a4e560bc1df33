using Microsoft.Extensions.Configuration;

namespace Mesh.Gateway;

internal static class SettingFile
{
    /// <summary>The text of the file that a setting names; null if it names none.</summary>
    public static string? Read(IConfiguration settings, string name)
    {
        try
        {
            return settings[name] is { Length: > 0 } path ? File.ReadAllText(path) : null;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // The cause's own message quotes the value, which may be a secret given in place of its path.
            throw new IOException($"{name}: must be the path of a file that can be read.", error);
        }
    }
}

namespace Mesh.SystemTests;

/// <summary>What each release wrote and offered: the folders of tests/released.</summary>
internal static class Releases
{
    private static readonly string Folder = FindFolder();

    /// <summary>Records that are kept beside the checkout, on some machines only.</summary>
    public static string Shared { get; } = Path.GetFullPath("../../../shared/released", Folder);

    /// <summary>The matching files of all releases, by short names that suit a test's title.</summary>
    public static IEnumerable<string> Files(string subfolder, string pattern) =>
        from release in Directory.GetDirectories(Folder)
        from file in Directory.GetFiles(Path.Combine(release, subfolder), pattern)
        orderby file
        select Path.GetRelativePath(Folder, file);

    public static string PathOf(string file) => Path.GetFullPath(file, Folder);

    public static byte[] Read(string file) => File.ReadAllBytes(PathOf(file));

    private static string FindFolder()
    {
        for (var above = new DirectoryInfo(AppContext.BaseDirectory); above is not null; above = above.Parent)
        {
            var folder = Path.Combine(above.FullName, "tests", "released");
            if (Directory.Exists(folder))
                return folder;
        }

        throw new DirectoryNotFoundException($"No folder above {AppContext.BaseDirectory} holds tests/released.");
    }
}

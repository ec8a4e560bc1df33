using System.Reflection;
using System.Runtime.CompilerServices;
using Mesh.Cli;

namespace Mesh.SystemTests.Solving;

public class NamingTests
{
    [Fact]
    public void No_two_types_of_the_product_have_one_name()
    {
        var types = Directory.GetFiles(AppContext.BaseDirectory, "Mesh.*.dll").Where(file => !file.Contains("Tests."))
            .Select(Assembly.LoadFrom).Append(typeof(LocalCluster).Assembly).SelectMany(one => one.GetTypes())
            .Where(type => type.Namespace?.StartsWith("Mesh.", StringComparison.Ordinal) == true)
            .Where(type => !type.IsDefined(typeof(CompilerGeneratedAttribute)) && !type.FullName!.Contains('<'))
            .Where(type => !(type.IsNested && type.Namespace == "Mesh.V1") && type.Name != "Program");

        Assert.DoesNotContain(types.CountBy(type => type.Name), name => name.Value > 1);
    }
}

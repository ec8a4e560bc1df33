using System.Net;
using System.Net.Sockets;
using Mesh.Hosting;
using Microsoft.AspNetCore.Builder;

namespace Mesh.SystemTests;

internal static class Loopback
{
    /// <summary>Starts a service inside this process, on a free port.</summary>
    public static Task<WebApplication> StartAsync(ServiceHost host, params string[] settings)
    {
        var listener = new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);
        listener.Bind(new IPEndPoint(IPAddress.Loopback, 0));
        return host.StartAsync(listener, settings);
    }
}
